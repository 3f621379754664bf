"""A small plant as tables, and ways to save it."""

import openpyxl

from dahfsp import Factory, Instance, Product, Times

CLEAN = {
    "factories": [["factory", "Cut", "Weld"], ["Köln", 2, 2], ["Lyon", 2, 1]],
    "products": [
        ["product", "factory", "transport", "assembly"],
        ["Pump", "*", 3, 4.5],
        ["Pump", "Lyon", 7, 8],
        [1001, "Köln", 0, 9],
    ],
    "components": [
        ["product", "component", "factory", "Cut", "Weld"],
        ["Pump", "Body", "*", 10, 1.125],
        ["Pump", "Lid", "*", 20, 21],
        ["Pump", "Lid", "Lyon", 30, 31],
        [1001, "Frame", "*", 40, 0],
    ],
}
PUMP = {"Köln": Times([[10, 1.125], [20, 21]], 3, 4.5), "Lyon": Times([[10, 1.125], [30, 31]], 7, 8)}
EXPECTED = Instance(
    [Factory("Köln", [2, 2]), Factory("Lyon", [2, 1])],
    [Product("Pump", PUMP, ["Body", "Lid"]), Product("1001", {"Köln": Times([[40, 0]], 0, 9)}, ["Frame"])],
    stages=["Cut", "Weld"],
    name="plant",
)


def save_folder(folder, tables, separator=",", newline="\n", encoding="utf-8", decimal="."):
    folder.mkdir()
    for name, rows in tables.items():
        text = newline.join(separator.join(str(cell).replace(".", decimal) for cell in row) for row in rows)
        (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def save_workbook(stem, tables):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name.title())
        for row in rows:
            sheet.append(row)
    book.save(stem.with_suffix(".xlsx"))
    return stem.with_suffix(".xlsx")


def changed(table, row, column, value):
    tables = {name: [list(cells) for cells in rows] for name, rows in CLEAN.items()}
    tables[table][row][column] = value
    return tables
