-- How far the Markov model of a link is from replay, over a grid of rates and buffers.
-- usage: lua5.4 spec/bench/fit_errors.lua TRACE RATE,RATE,... BUFFER,BUFFER,... [bits]
-- Rates are in bit/s and buffers in bytes; "bits" is for a table whose sizes are in bits.
local muxq = require("muxq")

local LEAST_LOSS = 0.005

local function numbers(text)
  local list = {}
  for word in assert(text, "usage: fit_errors.lua TRACE RATES BUFFERS [bits]"):gmatch("[^,]+") do
    list[#list + 1] = assert(tonumber(word), word)
  end
  return list
end

local rates, buffers = numbers(arg[2]), numbers(arg[3])
local trace = muxq.trace.read(arg[1], { size_unit = arg[4] })

local MEASURES = {
  {
    "byte loss",
    function(result)
      return result:loss()
    end,
  },
  {
    "packet loss",
    function(result)
      return result:batch_loss()
    end,
  },
  {
    "mean delay",
    function(result)
      return result:batch_delay():mean()
    end,
  },
  {
    "99% delay",
    function(result)
      return result:batch_delay():quantile(0.99)
    end,
  },
}

local function markov(options)
  options.model = "markov"
  return muxq.link(options)
end

local function summary(ratios)
  table.sort(ratios)
  local within = 0
  for _, ratio in ipairs(ratios) do
    within = within + (ratio >= 0.5 and ratio <= 2 and 1 or 0)
  end
  local median = ratios[math.ceil(#ratios / 2)]
  return ("%.2f to %.2f, median %.2f; %d of %d within a factor of 2"):format(
    ratios[1],
    ratios[#ratios],
    median,
    within,
    #ratios
  )
end

-- Holds what `predict` makes of one trace against the replay of another.
local function compare(title, predict, seen, judged)
  local ratios = { {}, {}, {}, {} }
  for _, rate in ipairs(rates) do
    for _, buffer in ipairs(buffers) do
      local truth = muxq.replay({ trace = judged, rate = rate, buffer = buffer })
      local prediction = truth:loss() >= LEAST_LOSS and predict({ trace = seen, rate = rate, buffer = buffer })
      for i, measure in ipairs(prediction and MEASURES or {}) do
        table.insert(ratios[i], measure[2](prediction) / measure[2](truth))
      end
    end
  end
  print(title)
  for i, measure in ipairs(MEASURES) do
    print(
      ("  %-12s %s"):format(measure[1], ratios[i][1] and summary(ratios[i]) or "replay loses too little to compare")
    )
  end
end

local first, second = trace:halves()
compare("model over replay", markov, trace, trace)
compare("model of the first half over replay of the second", markov, first, second)
compare("model of the second half over replay of the first", markov, second, first)
compare("replay of the first half over replay of the second", muxq.replay, first, second)
compare("replay of the second half over replay of the first", muxq.replay, second, first)
