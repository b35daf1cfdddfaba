-- Numbers as text, the same under every locale and on both interpreters.
--
-- string.format cannot promise that: Lua 5.4 takes the decimal mark from the locale and rounds ties to even, while
-- LuaJIT rounds them up. So only a long run of digits is taken from it, and rounding and layout are done here.

local number = {}

local LARGEST_EXACT_WHOLE = 2 ^ 53
local math_type = rawget(math, "type")

---@param x number
---@return boolean
function number.is_finite(x)
  return x > -math.huge and x < math.huge
end

---True for a whole number small enough that every whole number up to it is exact.
---@param x number
---@return boolean
function number.is_whole(x)
  return x >= -LARGEST_EXACT_WHOLE and x <= LARGEST_EXACT_WHOLE and x == math.floor(x)
end

---A whole number as an integer, so that Lua 5.4 joins it to a string as LuaJIT does; any other number unchanged.
---@param x number
---@return number
function number.tidy(x)
  return number.is_whole(x) and math.floor(x) or x
end

---@param x number
---@return string
---@return integer
local function expansion(x)
  local first, rest, exponent = string.format("%.24e", math.abs(x + 0.0)):match("^(%d)%D+(%d+)e(.+)$")
  return first .. rest, tonumber(exponent)
end

---@param digits string
---@param exponent integer
---@param count integer
---@return string
---@return integer
local function round_digits(digits, exponent, count)
  local kept = digits:sub(1, count)
  if digits:byte(count + 1) < ("5"):byte() then
    return kept, exponent
  end
  local head, last, nines = kept:match("^(.-)([0-8])(9*)$")
  if not head then
    return "1" .. ("0"):rep(count - 1), exponent + 1
  end
  return head .. string.char(last:byte() + 1) .. ("0"):rep(#nines), exponent
end

---@param digits string
---@param exponent integer
---@return number
local function value_of(digits, exponent)
  return tonumber(string.format("%se%d", digits, exponent - #digits + 1))
end

---The leading decimal digits of a finite number, and the power of ten of the first. Ties round away from zero.
---@param x number
---@param count? integer from 1 to 17; default: the fewest that give x back
---@return string digits
---@return integer exponent
function number.digits(x, count)
  local all, power = expansion(x)
  if count then
    return round_digits(all, power, count)
  end
  local digits, exponent
  for tried = 15, 17 do
    digits, exponent = round_digits(all, power, tried)
    if value_of(digits, exponent) == math.abs(x) then
      break
    end
  end
  return digits:match("^(%d%d-)0*$"), exponent
end

---@param x number
---@return string
local function sign(x)
  return x < 0 and "-" or ""
end

---A finite number without an exponent, such as 0.0250.
---@param x number
---@param count? integer significant digits; default: the fewest that give x back
---@return string
function number.positional(x, count)
  local digits, exponent = number.digits(x, count)
  if exponent < 0 then
    return sign(x) .. "0." .. ("0"):rep(-exponent - 1) .. digits
  elseif #digits <= exponent + 1 then
    return sign(x) .. digits .. ("0"):rep(exponent + 1 - #digits)
  end
  return sign(x) .. digits:sub(1, exponent + 1) .. "." .. digits:sub(exponent + 2)
end

---A finite number with an exponent, such as 2.50e-02.
---@param x number
---@param count? integer significant digits; default: the fewest that give x back
---@return string
function number.scientific(x, count)
  local digits, exponent = number.digits(x, count)
  local fraction = #digits > 1 and "." .. digits:sub(2) or ""
  return string.format("%s%s%se%+03d", sign(x), digits:sub(1, 1), fraction, exponent)
end

---Short text from which `number.parse` gives x back. Numbers that are not finite are Inf, -Inf and NaN.
---@param x number
---@return string
function number.exact(x)
  if x ~= x then
    return "NaN"
  elseif not number.is_finite(x) then
    return sign(x) .. "Inf"
  elseif math_type and math_type(x) == "integer" then
    return string.format("%d", x)
  elseif number.is_whole(x) then
    return x == 0 and "0" or string.format("%.0f", x)
  end
  local size = math.abs(x)
  return (size < 1e-4 or size > LARGEST_EXACT_WHOLE) and number.scientific(x) or number.positional(x)
end

---The number nearest to x that has `count` significant digits.
---@param x number
---@param count integer
---@return number
function number.round(x, count)
  if not number.is_finite(x) then
    return x
  end
  local size = value_of(number.digits(x, count))
  return number.is_finite(size) and number.tidy(x < 0 and -size or size) or x
end

---Text for a sentence: whole numbers in full, others to at most `count` significant digits.
---@param x number
---@param count? integer default 6
---@return string
function number.brief(x, count)
  return number.exact(number.is_whole(x) and x or number.round(x, count or 6))
end

local NOT_FINITE = { Inf = math.huge, ["-Inf"] = -math.huge, NaN = 0 / 0 }

---Reads what `number.exact` writes.
---@param text string
---@return number? value nil if the text is no such number
function number.parse(text)
  local whole, fraction, exponent = text:match("^(-?%d+)%.?(%d*)(.*)$")
  if not whole or #text > 40 then
    return NOT_FINITE[text]
  elseif whole == text then
    return tonumber(text)
  elseif exponent == "" or exponent:match("^e[-+]%d%d%d?$") then
    return tonumber(string.format("%s%se%d", whole, fraction, (tonumber(exponent:sub(2)) or 0) - #fraction))
  end
  return nil
end

return number
