local number = require("muxq.number")
local text = require("muxq.text")

describe("numbers as text", function()
  it("are short", function()
    local cases = { ["0.1"] = 0.1, ["3"] = 3.0, ["-2.5e-07"] = -2.5e-7, ["0.30000000000000004"] = 0.1 + 0.2 }
    cases["1e+300"], cases["9007199254740992"], cases["Inf"], cases["-Inf"] = 1e300, 2 ^ 53, math.huge, -math.huge
    for expected, value in pairs(cases) do
      assert.equal(expected, number.exact(value))
    end
    assert.equal("NaN", number.exact(0 / 0))
  end)

  it("read back exactly, from the smallest double to the largest", function()
    local values = { 5e-324, 2.2250738585072014e-308, 1.7976931348623157e308, 2 ^ 63, -2 ^ 53 - 2, 1e23 }
    for i = -1070, 1020, 3 do
      values[#values + 1] = 2 ^ i
      values[#values + 1] = math.sin(i) * 2 ^ i
    end
    for _, value in ipairs(values) do
      assert.is_true(value == number.parse(number.exact(value)), number.exact(value))
    end
  end)

  it("round ties away from zero on both interpreters", function()
    assert.equal("0.313", number.positional(0.3125, 3))
    assert.equal("-3", number.positional(-2.5, 1))
    assert.equal("1.00e+01", number.scientific(9.996, 3))
    assert.equal("2.9802322387695313e-08", number.exact(2 ^ -25))
  end)

  it("are read in no other spelling", function()
    for _, spelling in ipairs({ "", "0x10", "1,5", " 1", "1e", "1e+5x", "inf", "os.exit()", ("9"):rep(400) }) do
      assert.is_nil(number.parse(spelling), spelling)
    end
  end)
end)

describe("users' text", function()
  it("keeps valid UTF-8 and replaces the rest", function()
    local replacement = "\239\191\189"
    assert.equal("λ 遅延 😀", text.of("λ 遅延 😀"))
    assert.equal("caf" .. replacement, text.of("caf\233"))
    assert.equal(replacement .. replacement, text.of("\192\128\237\160\128"))
  end)

  it("is measured in a terminal's columns", function()
    assert.same({ 3, 1, 4, 1 }, { text.width("abc"), text.width("λ"), text.width("遅延"), text.width("e\204\129") })
  end)
end)
