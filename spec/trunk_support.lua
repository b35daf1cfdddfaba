-- The traffic of Fraser and Morgan's paper, and an independent solver of its equations.
local dist = require("muxq").dist

local trunk_support = {}

-- The paper's trunk, with the given options changed. `access` is added to every class.
function trunk_support.paper(changes, access)
  local options = { speed = 56000, packet = 64, overhead = 2, discipline = "priority_round_robin", load = 0.6 }
  options.classes = {
    { name = "key", length = dist.deterministic(1), rate = 1 },
    { name = "reply", length = dist.exponential(40), rate = 0.1 },
    { name = "file", length = dist.exponential(512), rate = 0.01 },
  }
  for key, value in pairs(access or {}) do
    for _, class in ipairs(options.classes) do
      class[key] = value
    end
  end
  for key, value in pairs(changes or {}) do
    options[key] = value
  end
  return options
end

local function eliminate(matrix, x)
  for k, pivot in ipairs(matrix) do
    for i = k + 1, #x do
      local row, factor = matrix[i], matrix[i][k] / pivot[k]
      for j = k, #x do
        row[j] = row[j] - factor * pivot[j]
      end
      x[i] = x[i] - factor * x[k]
    end
  end
  for i = #x, 1, -1 do
    for j = i + 1, #x do
      x[i] = x[i] - matrix[i][j] * x[j]
    end
    x[i] = x[i] / matrix[i][i]
  end
  return x
end

local function of_pass(list, pass)
  return list[math.min(pass, #list)]
end

-- The first two moments of the data that a message of this law sends between two byte counts.
local function data_between(law, from, size)
  if law:support() == "continuous" then
    local mean, stays = law:mean(), math.exp(-size / law:mean())
    return law:tail(from) * mean * (1 - stays), law:tail(from) * 2 * mean * (mean - stays * (mean + size))
  end
  local first, second = 0, 0
  for k = 1, size do
    first, second = first + law:tail(from + k - 1), second + (2 * k - 1) * law:tail(from + k - 1)
  end
  return first, second
end

-- A, B and the full packets' times of eqs. (16) and (17), and each class's chance of each pass.
local function coefficients(model, count)
  local a, b, full, reach, sent = {}, { 0 }, {}, {}, 0
  for pass = 1, 2 * count do
    local size, overhead = of_pass(model.packet, pass), of_pass(model.overhead, pass)
    a[pass], full[pass], reach[pass] = 0, size + overhead, {}
    for i, class in ipairs(model.classes) do
      local alive = pass == 1 and 1 or class.length:tail(sent)
      local first, second = data_between(class.length, sent, size)
      a[pass] = a[pass] + class.rate * (first + overhead * alive)
      b[1] = b[1] + class.rate * (second + 2 * overhead * first + overhead ^ 2 * alive) / 2
      reach[pass][i] = alive
    end
    sent = sent + size
  end
  for i = 2, count do
    b[i] = 0
    for j = 1, count do
      b[i] = b[i] + full[j] * ((a[i - j] or 0) + a[i + j - 1])
    end
  end
  return a, b, reach
end

local function coupling(discipline, a, i, j)
  if discipline == "round_robin" then
    return (a[i - j] or 0) + a[i + j - 1]
  elseif j == 1 then
    return i == 1 and a[1] or i == 2 and 1 or 0
  end
  return i == 1 and 0 or (a[i - j + 1] or 0) + a[i + j - 2]
end

-- Each class's mean wait, by eqs. (15) or (19) cut to `count` passes. The speed is 8 bit/s, and
-- `packet` and `overhead` are lists.
function trunk_support.dense_waits(model, count)
  local a, b, reach = coefficients(model, count)
  local matrix, waits = {}, {}
  for i = 1, count do
    matrix[i] = {}
    for j = 1, count do
      matrix[i][j] = (i == j and 1 or 0) - coupling(model.discipline, a, i, j)
    end
  end
  local r = eliminate(matrix, b)
  if model.discipline ~= "round_robin" then
    r[2] = r[2] - r[1]
  end
  for i in ipairs(model.classes) do
    waits[i] = 0
    for pass = 1, count do
      waits[i] = waits[i] + reach[pass][i] * r[pass]
    end
  end
  return waits
end

return trunk_support
