-- Measures each workload in a process of its own, beside its baseline in NumPy, SciPy or SimPy.
-- usage: lua5.4 spec/bench/run.lua [NAME...]     from the top of the checkout
-- MUXQ_TRACE may name a table of seconds and bytes to use for batch_bytes.
local muxq = require("muxq")
local now = require("muxq.core").now
local support = require("spec.support")
local traffic = require("spec.bench.traffic")
local workloads = require("spec.bench.workloads")

local THREADS_GOAL = 1.7
local COLUMNS = "workload size time peak time_10x peak_10x baseline baseline_peak ratio goal verdict"
local LABELS = {
  time = "ms",
  peak = "MB",
  time_10x = "ms at 10x",
  peak_10x = "MB at 10x",
  baseline = "baseline ms",
  baseline_peak = "baseline MB",
}

local function peak_kilobytes()
  return tonumber(support.read("/proc/self/status"):match("VmHWM:%s*(%d+)"))
end

-- The peak is that of the first run; the time is the best of those that fit in two seconds.
local function measure(workload, scale, files)
  local input = workload.prepare and workload.prepare(scale, files)
  local best, spent, peak = math.huge, 0, nil
  local answer
  repeat
    collectgarbage()
    local start = now()
    answer = workload.run(scale, input)
    local took = now() - start
    best, spent, peak = math.min(best, took), spent + took, peak or peak_kilobytes()
  until spent > 2
  print(("%.6g %d %.17g"):format(best, peak, answer))
end

local function figures(command)
  local output, status = support.run(command)
  assert(status == 0, output)
  local seconds, kilobytes, answer = output:match("(%S+) (%S+) (%S+)%s*$")
  return { ms = 1000 * tonumber(seconds), mb = tonumber(kilobytes) / 1024, answer = tonumber(answer) }
end

local function ours(index, scale, files)
  local words = { support.interpreter, arg[0], "--measure", index, scale, support.quote(files.trace), files.scratch }
  return figures(table.concat(words, " "))
end

-- Debian 12's OpenBLAS takes some recent processors for a Pentium 4, so the baseline is told better.
local function theirs(name, files)
  local flags = support.read("/proc/cpuinfo")
  local core = flags:find("avx512f") and "SkylakeX" or flags:find("avx2") and "Haswell"
  local command = "OPENBLAS_NUM_THREADS=1 %s /usr/bin/python3 -B spec/bench/baselines.py %s %s"
  return figures(command:format(core and "OPENBLAS_CORETYPE=" .. core or "", name, support.quote(files.trace)))
end

local function row_for(index, workload, files)
  local usual, large = ours(index, 1, files), ours(index, 10, files)
  local row = { workload = workload.name, size = workload.size, goal = workload.goal }
  row.time, row.peak, row.time_10x, row.peak_10x = usual.ms, usual.mb, large.ms, large.mb
  if workload.goal then
    local baseline = theirs(workload.name, files)
    row.baseline, row.baseline_peak, row.ratio = baseline.ms, baseline.mb, baseline.ms / usual.ms
    local agrees = math.abs(usual.answer / baseline.answer - 1) <= (workload.agree or 1e-7)
    row.verdict = not agrees and "DISAGREES" or row.ratio < workload.goal and "SLOW" or "ok"
  end
  return row
end

local function main()
  local folder, remove = support.folder()
  local files = { scratch = folder .. "/scratch.txt" }
  files.trace = os.getenv("MUXQ_TRACE") or traffic.table(folder .. "/trace.txt", 100000)
  local rows, by_name, wanted = {}, {}, " " .. table.concat(arg, " ") .. " "
  for index, workload in ipairs(workloads) do
    if #arg == 0 or wanted:find(" " .. workload.name .. " ", 1, true) then
      io.stderr:write("measuring ", workload.name, "\n")
      rows[#rows + 1] = row_for(index, workload, files)
      by_name[workload.name] = rows[#rows]
    end
  end
  remove()
  assert(#rows > 0, "no workload has that name")
  if by_name.threads_1 and by_name.threads_2 then
    local two = by_name.threads_2
    two.baseline, two.goal = by_name.threads_1.time, THREADS_GOAL
    two.ratio = two.baseline / two.time
    two.verdict = two.ratio < two.goal and "SLOW" or "ok"
  end
  return rows
end

if arg[1] == "--measure" then
  return measure(workloads[tonumber(arg[2])], tonumber(arg[3]), { trace = arg[4], scratch = arg[5] })
end

local rows = main()
local columns, labels = {}, {}
for name in COLUMNS:gmatch("%S+") do
  local used = false
  for _, row in ipairs(rows) do
    used = used or row[name] ~= nil
  end
  columns[#columns + 1], labels[name] = used and name or nil, used and LABELS[name] or nil
end
io.write(muxq.report.markdown(rows, { columns = columns, labels = labels, digits = 3 }))
for _, row in ipairs(rows) do
  if row.verdict and row.verdict ~= "ok" then
    os.exit(1)
  end
end
