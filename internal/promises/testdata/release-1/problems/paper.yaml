method: paper
states: [{name: x, range: [0, 1], noise: 0.01}]
controls: [{name: u, range: [0, 1]}]
initial: {x: 0.5}
horizon: 10
risk: 0.01
data: {files: log.csv, stride: 5, time: 1, time_format: 'DD/MM/YYYY hh:mm:ss'}
learn: {kernel: se}
