package dev.coppice.transfer.internal;

import dev.coppice.support.SettingValues;
import dev.coppice.transfer.internal.cells.DecimalMark;
import dev.coppice.transfer.internal.cells.DeclaredType;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The options of an import, parsed. Null stands for one that is not set. */
public record ReadingRules(
        @Nullable String key,
        @Nullable String at,
        boolean text,
        List<DeclaredType> types,
        @Nullable List<String> columns,
        OnDuplicate onDuplicate,
        Mode mode,
        @Nullable Format format,
        @Nullable Charset encoding,
        @Nullable Character delimiter,
        @Nullable DecimalMark decimal,
        @Nullable Integer skipLines) {
    /** What becomes of a key that comes twice. */
    public enum OnDuplicate {
        FAIL,
        FIRST,
        LAST
    }

    /** What becomes of the records that the target already has. */
    public enum Mode {
        UPDATE,
        APPEND,
        REPLACE
    }

    /** Throws {@link IllegalArgumentException} for an unknown option or a bad value. */
    public static ReadingRules parse(Map<String, String> options) {
        Map<String, String> rest = new HashMap<>(options);
        ReadingRules rules = new ReadingRules(
                rest.remove("key"),
                take(rest, "at", ReadingRules::pointer),
                flag(rest, "text"),
                Objects.requireNonNullElse(take(rest, "type", DeclaredType::parseAll), List.of()),
                take(rest, "columns", value -> List.of(value.split(",", -1))),
                Objects.requireNonNullElse(choice(rest, "on-duplicate", OnDuplicate.class), OnDuplicate.FAIL),
                modeOf(flag(rest, "append"), flag(rest, "replace")),
                choice(rest, "format", Format.class),
                take(rest, "encoding", ReadingRules::charset),
                take(rest, "delimiter", ReadingRules::delimiter),
                choice(rest, "decimal", DecimalMark.class),
                take(rest, "skip-lines", ReadingRules::count));
        if (!rest.isEmpty()) {
            throw new IllegalArgumentException(
                    "an import has no option " + rest.keySet().iterator().next());
        }
        return rules;
    }

    /** Says whether a column or field is the one that {@code --key} names, as a person would read the two. */
    boolean resemblesKey(String name) {
        return key != null && key.strip().equalsIgnoreCase(name.strip());
    }

    private static <T> @Nullable T take(Map<String, String> rest, String option, Function<String, T> parser) {
        String value = rest.remove(option);
        return value == null ? null : parser.apply(value);
    }

    private static boolean flag(Map<String, String> rest, String option) {
        return "true"
                .equals(take(
                        rest, option, value -> SettingValues.choice("--" + option, value, List.of("true", "false"))));
    }

    private static <E extends Enum<E>> @Nullable E choice(Map<String, String> rest, String option, Class<E> type) {
        List<String> names = Arrays.stream(type.getEnumConstants())
                .map(constant -> constant.name().toLowerCase(Locale.ROOT))
                .toList();
        return take(
                rest,
                option,
                value -> type.getEnumConstants()[names.indexOf(SettingValues.choice("--" + option, value, names))]);
    }

    private static Mode modeOf(boolean append, boolean replace) {
        if (append && replace) {
            throw new IllegalArgumentException("give --append or --replace, not both");
        }
        return append ? Mode.APPEND : replace ? Mode.REPLACE : Mode.UPDATE;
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
