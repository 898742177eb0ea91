# Copy this file and fit it to your site. Every key may be left out.
# partition: compute
# account: my-project
time: "00:30:00"        # of one array task
memory: 4G              # of one array task
cpus: 4                 # of one array task, which starts as many workers
max_array_size: 20
setup: []               # shell lines before a task, such as "module load python/3.11"
sbatch: {}              # further options, such as {qos: short}
