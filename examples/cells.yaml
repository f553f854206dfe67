# A convection cell between a hot and a cold wall. The flow carries their layers round the box.
#   lamina -options_file examples/cells.yaml -output cells.svg
domain: 0,1,0,1
eps: 1e-4
convection: sin(pi*x)*cos(pi*y), -cos(pi*x)*sin(pi*y)
left: 1
right: 0
bottom: uy = 0
top: uy = 0
tol: 1e-4
eval: 0.5:0.01,0.5:0.99
