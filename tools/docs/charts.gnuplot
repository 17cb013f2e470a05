# The manual's charts. tools/findings runs this in docs/, with `cases` naming the output of
# `joinbench compare --format csv` for the reference runs.
set datafile separator comma
set datafile columnheaders
set terminal svg size 720,300 font "sans-serif,12" background "white" noenhanced
set style data linespoints
set grid ytics
set key top left Left reverse

# Okabe and Ito's colours, which colour-blind readers can tell apart.
set linetype 1 linecolor "#0072b2" linewidth 2 pointtype 7
set linetype 2 linecolor "#d55e00" linewidth 2 pointtype 9
set linetype 3 linecolor "#009e73" linewidth 2 pointtype 5

# A row's median time if it is of that experiment, device and join, and otherwise no point.
is_of(experiment, device, join) = strcol("workload")."/".strcol("experiment") eq experiment && \
  strstrt(strcol("device")."$", device."$") > 0 && strcol("algorithm") eq join
seconds(experiment, device, join) = is_of(experiment, device, join) ? column("median_seconds") : NaN
set datafile missing NaN

set output "findings-memory.svg"
set title "virtio-disk (measured)"
set xlabel "Memory, MiB"
set ylabel "Median time, seconds"
set logscale x 2
set yrange [0:*]
set key bottom left
plot [32:256] for [join in "dynamic-hash jm2 grace-hash"] cases \
  using (column("memory_bytes") / 2**20):(seconds("standard/memory", "virtio-disk", join)) title join

set output "findings-crossover.svg"
set multiplot layout 1,3
set xlabel "Rows looked up"
set logscale xy 10
set xtics (300, 5000)
set yrange [0.003:10]
set key bottom right
do for [device in "virtio-disk emulated-gp3 emulated-nearline"] {
  set title device.(device eq "virtio-disk" ? " (measured)" : "")
  plot [200:7500] for [join in "db2-hybrid dynamic-hash"] cases \
    using "rows_out":(seconds("quick/selective", device, join)) title join
  unset ylabel
  unset key
}
unset multiplot
