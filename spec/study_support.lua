-- What the specs of sweeps, sizing, reports and plots share.
local support = require("spec.support")

local study = {}

local unpack = table.unpack or unpack

-- The call must raise this kind of error, with the fragment in its message.
function study.fails(kind, fragment, run, ...)
  local arguments, count = { ... }, select("#", ...)
  support.raises(kind, function()
    run(unpack(arguments, 1, count))
  end, fragment)
end

-- Every element of the markup is closed in order, and no < or & stands outside a tag or entity.
function study.assert_balanced(markup)
  local open = {}
  local rest = markup:gsub("<(/?)(%w+)[^<>]-(/?)>", function(closing, name, empty)
    if closing == "/" then
      assert(table.remove(open) == name, name)
    elseif empty == "" then
      open[#open + 1] = name
    end
    return ""
  end)
  assert(#open == 0 and not rest:gsub("&#?%w+;", ""):find("[<&]"))
end

return study
