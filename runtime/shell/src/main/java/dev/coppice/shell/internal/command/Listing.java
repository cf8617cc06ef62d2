package dev.coppice.shell.internal.command;

import dev.coppice.query.Row;
import dev.coppice.store.Tree;
import dev.coppice.support.Spelling;
import dev.coppice.transfer.internal.json.JsonValues;
import dev.coppice.transfer.internal.json.NestedValues;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Prints nodes with their attributes: in one cell, or with a column for each. */
public final class Listing {
    public static final String OPTIONS = "[--columns A,B] " + Page.OPTIONS;

    private static final int NAMES_TO_COMPARE = 1000;

    private final Call call;
    private final Page page;
    private final List<String> chosen;
    private final Set<String> neverFound;
    private final Set<String> otherNames = new LinkedHashSet<>();
    private boolean anyRow;

    /** Reads {@link #OPTIONS} and {@code --limit}. */
    public Listing(Call call) {
        this.call = call;
        this.page = new Page(call);
        this.chosen = call.names("--columns");
        this.neverFound = new LinkedHashSet<>(chosen);
        // The first column holds the names whether or not it is chosen.
        neverFound.remove("name");
    }

    public long rowsNeeded() {
        return page.rowsNeeded();
    }

    /**
     * Prints the rows.
     *
     * @param tree where nested values are read
     * @param spread whether a terminal gets a column for each attribute even if none are chosen
     */
    public void print(Iterator<Row> rows, Tree tree, boolean spread) {
        Output out = call.out();
        if (!out.isJson() && (!chosen.isEmpty() || (spread && out.screenWidth() > 0))) {
            Grid grid = new Grid(out, chosen);
            page.show(rows, row -> grid.row(row.name(), valuesOf(row, tree)));
            grid.end();
        } else {
            Table table = out.table("name", "attributes");
            page.show(rows, row -> table.row(row.name(), valuesOf(row, tree)));
            table.end();
        }
        if (anyRow) {
            neverFound.forEach(name -> out.message("note: no row has '" + name + "'"
                    + Spelling.nearest(name, otherNames)
                            .map(near -> "; did you mean '" + near + "'?")
                            .orElse("")));
        }
        page.end();
    }

    /** Prints a page and the token of the next: as a message after the rows, or with them in one JSON object. */
    public void printPage(List<Row> rows, Optional<String> next, Tree tree) {
        Output out = call.out();
        if (out.isJson()) {
            String shown = rows.stream()
                    .map(row -> "{\"name\":" + JsonValues.toJson(row.name()) + ",\"attributes\":"
                            + JsonValues.toJson(valuesOf(row, tree)) + "}")
                    .collect(Collectors.joining(","));
            out.line("{\"rows\":[" + shown + "],\"next\":"
                    + next.map(JsonValues::toJson).orElse("null") + "}");
        } else {
            print(rows.iterator(), tree, true);
            next.ifPresent(token -> out.message("the next page is --after " + token));
        }
    }

    private Map<String, Object> valuesOf(Row row, Tree tree) {
        if (chosen.isEmpty()) {
            return row.attributes();
        }
        Map<String, Object> values = new LinkedHashMap<>();
        for (String name : chosen) {
            Object value = row.get(name) == null && name.contains(".")
                    ? NestedValues.of(tree.get(row.path()), name)
                    : row.get(name);
            if (value != null) {
                values.put(name, value);
            }
        }
        anyRow = true;
        neverFound.removeAll(values.keySet());
        if (!neverFound.isEmpty() && otherNames.size() < NAMES_TO_COMPARE) {
            otherNames.addAll(row.attributes().keySet());
        }
        return values;
    }
}
