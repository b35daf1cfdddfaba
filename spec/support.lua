-- What the specs share.
local support = {}

-- Relative closeness; an expected 0 must be met exactly.
function support.close(expected, actual, tolerance, label)
  tolerance = tolerance or 1e-9
  if not (actual == expected or math.abs(actual - expected) <= tolerance * math.abs(expected)) then
    local message = "%s: expected %.15g within %g, got %.15g"
    error(message:format(label or "value", expected, tolerance, actual), 2)
  end
end

-- The function must raise this kind of error, with each given text in the message.
function support.raises(kind, run, ...)
  local ok, message = pcall(run)
  if ok then
    error("expected an error of kind " .. kind .. ", got none", 2)
  end
  for _, text in ipairs({ "muxq: " .. kind .. ": ", ... }) do
    if not tostring(message):find(text, 1, true) then
      error(("expected %q in the error, got: %s"):format(text, tostring(message)), 2)
    end
  end
  return message
end

-- A generator that gives the same numbers in both interpreters: random() lies in (0, 1), and
-- random(low, high) is a whole number.
function support.random(seed)
  local state = seed % 2147483646 + 1
  local function random(low, high)
    state = state * 48271 % 2147483647
    local uniform = state / 2147483647
    return low and low + math.floor(uniform * (high - low + 1)) or uniform
  end
  for _ = 1, 4 do
    random()
  end
  return random
end

-- The running interpreter's command, for specs that start another process.
support.interpreter = jit and "luajit" or "lua5.4"

function support.quote(word)
  return "'" .. word:gsub("'", "'\\''") .. "'"
end

-- Runs a shell command, and returns its output, standard error included, and its exit status.
function support.run(command)
  local pipe = assert(io.popen("(" .. command .. ') 2>&1; printf "\\n%s" "$?"'))
  local output, status = pipe:read("*a"):match("^(.*)\n(%d+)$")
  pipe:close()
  return output, tonumber(status)
end

-- A new folder, and a function that removes it.
function support.folder()
  local path = support.run("mktemp -d"):match("[^\n]+")
  return path, function()
    support.run("rm -rf " .. support.quote(path))
  end
end

function support.write(path, content)
  local file = assert(io.open(path, "wb"))
  assert(file:write(content))
  assert(file:close())
  return path
end

function support.read(path)
  local file = assert(io.open(path, "rb"))
  local content = file:read("*a")
  file:close()
  return content
end

return support
