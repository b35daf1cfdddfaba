-- How much buffer does this traffic need on this link, and how long do its packets wait?
-- Replay answers for the packets that were seen. Two models of them reach rarer events.
local USAGE = [[
usage: size_buffer.lua [CAPTURE RATE] [OPTION...]
  CAPTURE              a pcap or pcapng file, or a table of times and sizes; without it, generated traffic
  RATE                 of the link in bit/s, such as 2.5e6, 64k, 100M or 10Gb/s
  --targets=1e-3,1e-6  the losses to size for
  --packets            count losses in packets, not bytes
  --buffer=BYTES       give the delays with this buffer, not an unlimited one
  --model=renewal      use this model alone, or markov
  --patience=SECONDS   give up on a model that takes longer over one answer (30)
  --html=FILE          where the page goes (size_buffer.html); --html= writes none
  --size-unit=bits, --time-unit=ms, --time-column=2, --size-column=Length, --filter=udp, ...
                       any option of muxq.trace.read
]]

if not package.searchpath("muxq", package.path) then -- not installed: use the checkout that holds this script
  local root = (arg[0]:match("^(.*)/") or ".") .. "/.."
  package.path = ("%s/lua/?.lua;%s/lua/?/init.lua;%s"):format(root, root, package.path)
  package.cpath = ("%s/.build/%s/?.so;%s"):format(root, jit and "luajit" or "lua5.4", package.cpath)
end
if not package.searchpath("muxq.core", package.cpath) then
  io.stderr:write("size_buffer: muxq is not built; run make, or install the rock\n")
  os.exit(1)
end
local muxq = require("muxq")
local dist, plot, report, sweep = muxq.dist, muxq.plot, muxq.report, muxq.sweep

local MODELS = { "renewal", "markov" }
local LABELS = { renewal = "renewal model", markov = "Markov model" }
local PERCENTILES = { 50, 90, 99, 99.9, 99.99, 99.9999 }
local FEWEST_EVENTS = 10 -- that a trace must hold to show how likely they are
local DISAGREEMENT = 1.5 -- the ratio of two answers past which they disagree

local function fail(message)
  io.stderr:write("size_buffer: ", message, "\n")
  os.exit(1)
end

local function parse_rate(text)
  local digits, prefix = text:gsub("[/p]s$", ""):gsub("bit$", ""):gsub("b$", ""):match("^([%d.eE+-]+) ?([kKmMgGtT]?)$")
  local rate = digits and not text:find("B") and tonumber(digits)
  if not rate or rate <= 0 then
    fail(("RATE is %q, but it must be in bit/s, such as 2.5e6 or 100M"):format(text))
  end
  return rate * ({ [""] = 1, k = 1e3, m = 1e6, g = 1e9, t = 1e12 })[prefix:lower()]
end

local function parse_targets(text)
  local targets = {}
  for item in (text .. ","):gmatch("(.-),") do
    local target = tonumber(item)
    targets[#targets + 1] = target and target > 0 and target < 1 and target
      or fail(("--targets has %q, but each must lie between 0 and 1"):format(item))
  end
  table.sort(targets, function(a, b)
    return a > b
  end)
  return targets
end

local function parse_arguments()
  local job = { read = {}, targets = { 1e-2, 1e-3, 1e-4, 1e-6, 1e-9 }, measure = "loss", models = MODELS }
  job.html, job.patience = "size_buffer.html", 30
  for _, word in ipairs(arg) do
    local name, value = word:match("^%-%-([%l_-]+)=(.*)$")
    if word == "--help" or word == "-h" then
      io.write(USAGE)
      os.exit(0)
    elseif word == "--packets" then
      job.measure = "batch_loss"
    elseif name == "targets" then
      job.targets = parse_targets(value)
    elseif name == "html" then
      job.html = value
    elseif name == "model" then
      job.models = { LABELS[value] and value or fail(word .. " must be renewal or markov") }
    elseif name == "buffer" or name == "patience" then
      job[name] = (tonumber(value) or 0) > 0 and tonumber(value) or fail(word .. " must be a positive number")
    elseif name then
      job.read[name:gsub("-", "_")] = value:match("^%d+$") and tonumber(value) or value
    else
      job[#job + 1] = word
    end
  end
  if #job ~= 2 and (#job > 0 or next(job.read)) then
    fail("give a capture and a rate, and options as --name=value\n" .. USAGE)
  end
  return job
end

-- A source that alternates between calm and busy spells, with the sizes of Internet traffic.
local function generate(count)
  local sizes = dist.weights({ [64] = 7, [576] = 4, [1500] = 1 }):sample(count, 1)
  local gaps, spells = dist.exponential(1):sample(count, 2), dist.geometric(60):sample(count, 3)
  local spell, left = 0, 0
  for i = 1, count do
    if left == 0 then
      spell, left = spell + 1, spells[spell + 1]
    end
    gaps[i], left = gaps[i] / (spell % 2 == 0 and 1200 or 5000), left - 1
  end
  return muxq.trace.new({ gaps = gaps, sizes = sizes })
end

-- What the study has to say, in order: printed as it goes, and kept for the page.
local content, refusals, timed_out = {}, {}, {}

local function say(format, ...)
  content[#content + 1] = format:format(...)
  print((content[#content]:gsub("(" .. ("."):rep(88) .. "%S*) ", "%1\n")))
end

local function show(title, first_column, list)
  local columns, labels = { first_column }, {}
  for _, name in ipairs({ "replay", MODELS[1], MODELS[2], "remark" }) do
    if list[1][name] then
      columns[#columns + 1], labels[name] = name, LABELS[name]
    end
  end
  local rows = sweep.rows(list, columns)
  io.write("\n", report.text(rows, { title = title, labels = labels }), "\n")
  content[#content + 1] = { rows = rows, title = title, labels = labels }
end

-- A question that muxq refuses, or that takes too long, leaves its cell empty. The reason is given at the end.
local function attempt(job, name, question)
  if timed_out[name] then
    return nil
  end
  local answered, answer = pcall(muxq.within, name == "replay" and 1e9 or job.patience, question)
  if not answered and not muxq.error_kind(answer) then
    error(answer, 0)
  end
  timed_out[name] = not answered and answer:find("muxq.within", 1, true)
  local reason = timed_out[name] and ("it took over %g s; raise --patience"):format(job.patience)
  refusals[name] = reason or refusals[name] or not answered and answer:match("muxq: .*")
  return answered and answer or nil
end

local function describe_traffic(job, trace, load)
  local summary = "%s: %d packets, %d bytes in %.6g s, a mean of %.6g Mb/s."
  say(summary, job[1] or "Generated traffic", trace:packets(), trace:bytes(), trace:duration(), trace:rate() / 1e6)
  say("Link: %.6g Mb/s, load %.4g.", job.rate / 1e6, load)
  if trace:out_of_order() > 0 then
    say("%d packets were out of time order, and have been sorted.", trace:out_of_order())
  end
  local sizes, may_be_bits = trace:sizes(), not job.read.size_unit
  for size in pairs(sizes:totable()) do
    may_be_bits = may_be_bits and size % 8 == 0
  end
  if may_be_bits and sizes:max() > 9216 then
    local warning = "Check the unit: sizes were read as bytes, yet all are multiples of 8 and they reach %d."
    say(warning .. " If they are bits, add --size-unit=bits.", sizes:max())
  end
  if load >= 1 then
    local warning = "The link is overloaded. If the traffic goes on, it loses %.3g%% of the bytes whatever the buffer."
    say(warning .. " Replay can lose less only because the trace ends.", 100 * (1 - 1 / load))
  end
end

local function add_verdict(row, shown)
  local remarks = { not shown and "extrapolated" or nil }
  for _, model in ipairs(MODELS) do
    local ratio = row[model] and row.replay and row[model] / row.replay or 1
    -- Past what the trace shows, a model may well ask for more than replay, but not for less.
    if ratio < 1 / DISAGREEMENT or shown and ratio > DISAGREEMENT then
      remarks[#remarks + 1] = ("%s disagrees"):format(model)
    end
  end
  row.remark = table.concat(remarks, ", ")
  return row
end

local function study_delay(job, results, packets, buffer)
  local laws, curves = {}, {}
  for _, name in ipairs({ "replay", MODELS[1], MODELS[2] }) do
    laws[name] = results[name] and attempt(job, name, function()
      return results[name]:batch_delay()
    end)
    curves[#curves + 1] = laws[name] and { LABELS[name] or name, laws[name] } or nil
  end
  local rows = {}
  for i, percent in ipairs(PERCENTILES) do
    local row, tail = { percentile = percent .. "%" }, (100 - percent) / 100
    for name, law in pairs(laws) do
      row[name] = 1e3 * law:quantile(percent / 100)
    end
    rows[i] = add_verdict(row, tail * packets >= FEWEST_EVENTS * (1 - 1e-9))
  end
  local title = "Delay in ms, with " .. (buffer and ("a buffer of %d bytes"):format(buffer) or "an unlimited buffer")
  show(title, "percentile", rows)
  local y_label = ("Fraction delayed longer (extrapolated below %.1g)"):format(math.min(1, FEWEST_EVENTS / packets))
  local figure = { laws = curves, x_label = "Delay (s)", y_label = y_label, x_log = true, y_min = 1e-7 }
  return #curves > 0 and plot.tails(figure) or nil
end

local function study_buffer(job, results, packets)
  local rows, too_short = {}, {}
  for i, target in ipairs(job.targets) do
    local row, shown = { target = target }, target * packets >= FEWEST_EVENTS
    for name, result in pairs(results) do
      row[name] = attempt(job, name, function()
        -- A model's grain may ripple its curve; a stricter target never gets the smaller buffer.
        return math.max(result:buffer_for({ [job.measure] = target }), i > 1 and rows[i - 1][name] or 1)
      end)
    end
    rows[i], too_short[#too_short + 1] = add_verdict(row, shown), not shown and ("%g"):format(target) or nil
  end
  local title = ("Buffer in bytes for each loss target, as a fraction of the %s"):format(job.counted)
  show(title, "target", rows)
  if #too_short > 0 then
    local warning = "The trace is too short to show a loss of %s: that is under %d of its %d packets. There replay"
      .. " gives only a lower bound, and the models extrapolate."
    say(warning, table.concat(too_short, ", "), FEWEST_EVENTS, packets)
  end
  return rows
end

local function loss_of(job, name, trace, results, buffer)
  return attempt(job, name, function()
    local result = name == "replay" and muxq.replay({ trace = trace, rate = job.rate, buffer = buffer })
      or results[name]:with_buffer(buffer)
    return result[job.measure](result)
  end)
end

local function explain_disagreement(job, trace, results, rows)
  for _, model in ipairs(MODELS) do
    local first
    for _, row in ipairs(rows) do
      first = first or row.remark:find(model) and row
    end
    local predicted = first and loss_of(job, model, trace, results, first.replay)
    if predicted then
      local seen = loss_of(job, "replay", trace, results, first.replay)
      local advice = results.replay:load() >= 1 and "The model's overload never ends."
        or model == "renewal" and "The traffic is correlated, which this model ignores: trust replay."
        or "Trust replay as far as the trace reaches."
      local message = "The %s disagrees with replay: with %d bytes, replay loses %.2g and the model %.2g. %s"
      say(message, LABELS[model], first.replay, seen, predicted, advice)
    elseif not first and rows[1][model] and rows[1].remark:find("extrapolated") then
      say("The trace is too short to check the %s at any of these targets.", LABELS[model])
    elseif not first and rows[1][model] then
      say("The %s agrees with replay on the buffer, as far as the trace can tell.", LABELS[model])
    end
  end
end

local function loss_curve(job, name, trace, results, buffers)
  local curve = { label = LABELS[name] or name, x = {}, y = {} }
  for _, buffer in ipairs(buffers) do
    local loss = loss_of(job, name, trace, results, math.ceil(buffer))
    if loss then
      curve.x[#curve.x + 1], curve.y[#curve.y + 1] = math.ceil(buffer), loss
    end
  end
  return curve
end

-- Replay is cheap enough to draw in full, and most closely where it plunges at its peak.
local function replay_curve(job, trace, results)
  local peak = math.max(2, results.replay:peak())
  local buffers = sweep.logarithmic(math.min(trace:sizes():max(), peak / 4), peak * 0.8, 30)
  for halvings = 3, 12 do
    buffers[#buffers + 1] = peak * (1 - 2 ^ -halvings)
  end
  return loss_curve(job, "replay", trace, results, buffers)
end

-- A model's curve leads from a few small buffers through those that were found.
local function model_curve(job, model, trace, results, rows)
  local first, buffers = rows[1][model] < math.huge and rows[1][model] or rows[1].replay, {}
  for _, share in ipairs({ 1 / 27, 1 / 9, 1 / 3 }) do
    buffers[#buffers + 1] = first * share >= trace:sizes():max() and first * share or nil
  end
  local curve = loss_curve(job, model, trace, results, buffers)
  for _, row in ipairs(rows) do
    if row[model] and row[model] < math.huge then
      curve.x[#curve.x + 1], curve.y[#curve.y + 1] = row[model], row.target
    end
  end
  return #curve.x > 0 and curve or nil
end

local function plot_loss(job, trace, results, rows)
  local curves, widest = { replay_curve(job, trace, results) }, 1
  for _, model in ipairs(MODELS) do
    curves[#curves + 1] = rows[1][model] and model_curve(job, model, trace, results, rows)
  end
  for _, curve in ipairs(curves) do
    widest = math.max(widest, curve.x[#curve.x])
  end
  local least, ends = FEWEST_EVENTS / trace:packets(), { curves[1].x[1], widest }
  curves[#curves + 1] = { label = "extrapolated below", x = ends, y = { least, least }, draw = "line" }
  local y_label = "Fraction of " .. job.counted .. " lost"
  return plot.curves({ curves = curves, x_label = "Buffer (bytes)", y_label = y_label, x_log = true, y_log = true })
end

local function run(job)
  local trace = job[1] and muxq.trace.read(job[1], job.read) or generate(100000)
  if trace:duration() == 0 or trace:bytes() == 0 then
    fail("the trace has no rate: it needs bytes, at more than one time")
  end
  local load, buffer = trace:rate() / job.rate, job.buffer
  local results = { replay = muxq.replay({ trace = trace, rate = job.rate, buffer = buffer }) }
  describe_traffic(job, trace, load)
  if load >= 1 and not buffer then -- a model's queue would grow for ever
    buffer = math.ceil(results.replay:peak())
  end
  for _, model in ipairs(job.models) do
    results[model] = attempt(job, model, function()
      return muxq.link({ trace = trace, rate = job.rate, buffer = buffer, model = model })
    end)
  end
  local delay_figure = study_delay(job, results, trace:packets(), buffer)
  results.replay = muxq.replay({ trace = trace, rate = job.rate })
  local rows = study_buffer(job, results, trace:packets())
  explain_disagreement(job, trace, results, rows)
  for _, name in ipairs({ "replay", MODELS[1], MODELS[2] }) do
    if refusals[name] then
      say("Some answers of the %s are missing (%s).", LABELS[name] or name, refusals[name])
    end
  end
  if job.html ~= "" then
    content[#content + 1] = plot_loss(job, trace, results, rows)
    content[#content + 1] = delay_figure
    report.save(job.html, report.page({ title = "Buffer and delay", content = content }))
    print("The tables and their plots are in " .. job.html)
  end
end

local job = parse_arguments()
job.rate, job.counted = parse_rate(job[2] or "10M"), job.measure == "loss" and "bytes" or "packets"
local done, problem = pcall(run, job)
if not done then
  fail(tostring(problem):match("muxq: .*") or tostring(problem))
end
