package dev.coppice.transfer.internal;

import dev.coppice.support.SettingValues;
import java.nio.charset.Charset;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The options of an import, parsed. Null stands for one that is not set. */
public final class ReadingRules {
    enum OnDuplicate {
        FAIL,
        FIRST,
        LAST
    }

    final @Nullable String key;
    final @Nullable String at;
    final boolean text;
    final @Nullable List<String> columns;
    final OnDuplicate onDuplicate;
    final @Nullable Format format;
    final @Nullable Charset encoding;
    final @Nullable Character delimiter;
    final @Nullable Boolean decimalComma;
    final @Nullable Integer skipLines;

    private ReadingRules(Map<String, String> rest) {
        key = rest.remove("key");
        at = take(rest, "at", ReadingRules::pointer);
        text = "true".equals(take(rest, "text", value -> choice("text", value, "true", "false")));
        columns = take(rest, "columns", value -> List.of(value.split(",", -1)));
        String duplicates = take(rest, "on-duplicate", value -> choice("on-duplicate", value, "fail", "first", "last"));
        onDuplicate = duplicates == null ? OnDuplicate.FAIL : OnDuplicate.valueOf(duplicates.toUpperCase(Locale.ROOT));
        format = take(
                rest,
                "format",
                value -> Format.valueOf(
                        choice("format", value, "csv", "tsv", "json", "jsonl").toUpperCase(Locale.ROOT)));
        encoding = take(rest, "encoding", ReadingRules::charset);
        delimiter = take(rest, "delimiter", ReadingRules::delimiter);
        decimalComma = take(
                rest,
                "decimal",
                value -> choice("decimal", value, "point", "comma").equals("comma"));
        skipLines = take(rest, "skip-lines", ReadingRules::count);
        if (!rest.isEmpty()) {
            throw new IllegalArgumentException(
                    "an import has no option " + rest.keySet().iterator().next());
        }
    }

    /** Throws {@link IllegalArgumentException} for an unknown option or a bad value. */
    public static ReadingRules parse(Map<String, String> options) {
        return new ReadingRules(new HashMap<>(options));
    }

    /** Says whether a column or field is the one that {@code --key} names, as a person would read the two. */
    boolean resemblesKey(String name) {
        return key != null && key.strip().equalsIgnoreCase(name.strip());
    }

    private static <T> @Nullable T take(Map<String, String> rest, String option, Function<String, T> parser) {
        String value = rest.remove(option);
        return value == null ? null : parser.apply(value);
    }

    private static String choice(String option, String value, String... choices) {
        return SettingValues.choice("--" + option, value, List.of(choices));
    }

    private static String pointer(String value) {
        if (!value.isEmpty() && !value.startsWith("/")) {
            throw new IllegalArgumentException("--at takes a JSON Pointer, which starts with /, as in /" + value);
        }
        return value;
    }

    private static Charset charset(String name) {
        try {
            return Charset.forName(name);
        } catch (IllegalArgumentException unknown) {
            throw new IllegalArgumentException(
                    "--encoding cannot be '" + name + "': use a name such as UTF-8 or windows-1252", unknown);
        }
    }

    private static char delimiter(String value) {
        return switch (value) {
            case "tab", "\\t" -> '\t';
            case "comma" -> ',';
            case "semicolon" -> ';';
            case "pipe" -> '|';
            default -> {
                if (value.length() != 1 || "\"\r\n".contains(value)) {
                    throw new IllegalArgumentException(
                            "--delimiter cannot be '" + value + "': use comma, semicolon, tab, pipe or one character");
                }
                yield value.charAt(0);
            }
        };
    }

    private static int count(String value) {
        if (!value.matches("[0-9]{1,9}")) {
            throw new IllegalArgumentException("--skip-lines cannot be '" + value + "': use a number of lines");
        }
        return Integer.parseInt(value);
    }
}
