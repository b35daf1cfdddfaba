-- Reports: a summary of any result, tables in six formats, and a page that holds a whole study.

local cells = require("muxq.report.cells")
local check = require("muxq.check")
local data = require("muxq.report.data")
local figure = require("muxq.plot.figure")
local file = require("muxq.file")
local page = require("muxq.report.page")
local readable = require("muxq.report.readable")
local rows = require("muxq.rows")
local summary = require("muxq.report.summary")

local report = {}

---@param name string
---@param write fun(source: muxq.report.Table): string
---@return fun(rows: muxq.Rows|muxq.Row[], options?: muxq.ReportOptions): string
local function table_format(name, write)
  return function(list, options, ...)
    check.no_more("report." .. name, ...)
    return write(cells.table("report." .. name, list, options))
  end
end

---Rows as text in aligned columns.
report.text = table_format("text", readable.text)

---Rows as a table in GitHub's Markdown.
report.markdown = table_format("markdown", readable.markdown)

---Rows as a LaTeX `tabular`.
report.latex = table_format("latex", readable.latex)

---Rows as an HTML `table` element.
report.html = table_format("html", readable.html)

---Rows as CSV, at full precision.
report.csv = table_format("csv", data.csv)

---Rows as JSON, at full precision.
report.json = table_format("json", data.json)

---The main measures of a law, model, trace or sizing answer, as rows of `measure`, `value` and `unit`.
---@param result any
---@return muxq.Rows
function report.measures(result, ...)
  check.no_more("report.measures", ...)
  return summary.checked("report.measures", result).rows
end

---Any result as text: its one-line description, then a table of its main measures.
---@param result any
---@return string
function report.summary(result, ...)
  check.no_more("report.summary", ...)
  return readable.text(summary.checked("report.summary", result))
end

---A study as one self-contained HTML page.
---@param options muxq.PageOptions
---@return string
function report.page(options, ...)
  check.no_more("report.page", ...)
  return page.html("report.page", options)
end

---@param source muxq.report.Table
---@return string
local function table_page(source)
  local block = { rows = source.rows, digits = source.digits }
  return page.html("report.save", { title = source.title or "Results", content = { block } })
end

local TABLE_FORMATS = {
  txt = readable.text,
  md = readable.markdown,
  tex = readable.latex,
  csv = data.csv,
  json = data.json,
  html = table_page,
}

---Writes rows in the format that the path's extension names, a figure as its `save` does, or a string as it is.
---@param path string
---@param content muxq.Rows|muxq.Row[]|muxq.Figure|string
---@param options? muxq.ReportOptions for rows
function report.save(path, content, options, ...)
  local owner = "report.save"
  check.no_more(owner, ...)
  file.check_path(owner, "path", path)
  if type(content) ~= "string" and type(content) ~= "table" then
    check.refuse(owner, "content", content, "rows, a figure or a string; report.measures gives a result's rows")
  elseif type(content) ~= "string" and not figure.is(content) then
    local write = file.format(owner, path, TABLE_FORMATS)
    file.write(path, write(cells.table(owner, rows.from(owner, content), options)))
  elseif options ~= nil then
    check.fail("invalid", "%s: options apply only to rows", owner)
  elseif figure.is(content) then
    content:save(path)
  else
    file.write(path, content)
  end
end

return report
