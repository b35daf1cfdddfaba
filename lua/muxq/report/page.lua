-- A study as one HTML page that needs no other file, no script and no network.

local cells = require("muxq.report.cells")
local check = require("muxq.check")
local figure = require("muxq.plot.figure")
local readable = require("muxq.report.readable")
local rows = require("muxq.rows")
local summary = require("muxq.report.summary")
local text = require("muxq.text")

local page = {}

local DOCUMENT = [[
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="generator" content="muxq">
<title>%s</title>
<style>
body { max-width: 74rem; margin: 2rem auto; padding: 0 1rem; color: #111; background: #fff;
  font: 16px/1.5 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; line-height: 1.25; }
h2 { font-size: 1.25rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
p { max-width: 46rem; }
figure { display: inline-block; vertical-align: top; max-width: 100%%; margin: 0.75rem 0.75rem 0.75rem 0; }
svg { max-width: 100%%; height: auto; }
.table { overflow-x: auto; margin: 1.25rem 0; }
table { border-collapse: collapse; border-top: 2px solid #333; border-bottom: 2px solid #333; font-size: 0.92rem; }
caption { text-align: left; font-weight: bold; padding-bottom: 0.4rem; min-width: min(32rem, 90vw); }
th, td { padding: 0.15rem 0.7rem; text-align: left; }
th { border-bottom: 1px solid #333; vertical-align: bottom; }
tbody tr:nth-child(even) { background: #f4f4f4; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
sup { line-height: 0; }
.note { margin: 0.3rem 0; font-size: 0.85rem; color: #555; }
@media print { figure, tr { break-inside: avoid; } h2 { break-after: avoid; } }
</style>
</head>
<body>
<main>
<h1>%s</h1>
%s</main>
</body>
</html>
]]

---@param source muxq.report.Table
---@return string
local function table_markup(source)
  return '<div class="table">\n' .. readable.html(source) .. "</div>\n"
end

---@param owner string
---@param block table
---@return string
local function table_block(owner, block)
  local options = {}
  for name, value in pairs(block) do
    options[name] = name ~= "rows" and value or nil
  end
  return table_markup(cells.table(owner, block.rows, options))
end

---@param owner string
---@param block any
---@return string
local function block_markup(owner, block)
  if type(block) == "string" then
    return "<p>" .. text.xml(block) .. "</p>\n"
  elseif figure.is(block) then
    return "<figure>\n" .. block:svg() .. "</figure>\n"
  elseif rows.is_rows(block) then
    return table_markup(cells.table(owner, block))
  elseif type(block) == "table" and rawget(block, "rows") ~= nil then
    return table_block(owner, block)
  elseif type(block) == "table" and rawget(block, "heading") ~= nil then
    check.options(owner, block, { "heading" })
    return "<h2>" .. text.xml(check.string(owner, "heading", block.heading)) .. "</h2>\n"
  end
  local wanted = "a string, a figure, rows, a result, { heading = ... } or { rows = ... }"
  return table_markup(summary.table(owner, block) or check.refuse(owner, "it", block, wanted))
end

---@class (exact) muxq.PageOptions
---@field title string
---@field content any[] paragraphs (strings), figures, rows, results, `{heading=}` and `{rows=, title=, ...}`

---@param owner string
---@param options muxq.PageOptions
---@return string
function page.html(owner, options)
  check.options(owner, options, { "title", "content" })
  local title, blocks = text.xml(check.string(owner, "title", options.title)), {}
  for i, block in ipairs(check.list(owner, "content", options.content)) do
    blocks[i] = block_markup(string.format("%s: content[%d]", owner, i), block)
  end
  return DOCUMENT:format(title, title, table.concat(blocks))
end

return page
