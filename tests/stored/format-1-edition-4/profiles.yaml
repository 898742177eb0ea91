problem: identical
instances: {files: seven.json}
grid: {epsilon: 0.05}
history: true
