package dev.coppice.support;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads and writes the values of settings. A bad value is an {@link IllegalArgumentException} that names its key. */
public final class SettingValues {
    private static final Pattern SIZE = Pattern.compile("([0-9]{1,18}) ?(?:([kmgt])i?)?b?");
    private static final Pattern DURATION = Pattern.compile("([0-9]{1,9}) ?(ms|s|m|h|d)");
    private static final Pattern CONTAINER_PROPERTY = Pattern.compile(
            "(?i)([.:_]|(service|component|osgi|felix|jcr|org\\.apache)[.:]).*|.*\\.(target|cardinality\\.minimum)");
    private static final String SIZE_UNITS = "kmgt";

    private SettingValues() {}

    /** Parses a size such as {@code 64m} or {@code 64 MiB}, whose units are powers of 1024. */
    public static long size(String key, String text) {
        Matcher match = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (match.matches()) {
            long count = Long.parseLong(match.group(1));
            int shift = match.group(2) == null ? 0 : 10 * (SIZE_UNITS.indexOf(match.group(2)) + 1);
            if (count <= Long.MAX_VALUE >> shift) {
                return count << shift;
            }
        }
        throw invalid(key, text, "a size such as 512k, 64m or 2g");
    }

    public static long size(String key, String text, long most) {
        long size = size(key, text);
        if (size > most) {
            throw invalid(key, text, "at most " + formatSize(most));
        }
        return size;
    }

    /** Formats a size exactly, in the largest unit that divides it. */
    public static String formatSize(long bytes) {
        for (int unit = SIZE_UNITS.length(); unit > 0 && bytes != 0; unit--) {
            if (bytes % (1L << (10 * unit)) == 0) {
                return Long.toString(bytes >> (10 * unit)) + SIZE_UNITS.charAt(unit - 1);
            }
        }
        return Long.toString(bytes);
    }

    /** Parses a duration such as {@code 10s}. */
    public static Duration duration(String key, String text) {
        Matcher match = DURATION.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!match.matches()) {
            throw invalid(key, text, "a duration such as 250ms, 10s or 5m");
        }
        long count = Long.parseLong(match.group(1));
        Duration duration = switch (match.group(2)) {
            case "ms" -> Duration.ofMillis(count);
            case "s" -> Duration.ofSeconds(count);
            case "m" -> Duration.ofMinutes(count);
            case "h" -> Duration.ofHours(count);
            default -> Duration.ofDays(count);
        };
        // Waits count in nanoseconds, which a long runs out of after 292 years.
        if (duration.toDays() > 36_500) {
            throw invalid(key, text, "at most a hundred years");
        }
        return duration;
    }

    /** Parses a duration of at least a second and less than a day. */
    public static Duration secondsToHours(String key, String text) {
        Duration duration = duration(key, text);
        if (duration.toSeconds() < 1 || duration.toDays() > 0) {
            throw invalid(key, text, "from 1s to 23h");
        }
        return duration;
    }

    public static String formatDuration(Duration duration) {
        long millis = duration.toMillis();
        return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
    }

    /** Parses a whole number from 1 up. */
    public static int count(String key, String text) {
        if (!text.strip().matches("[1-9][0-9]{0,8}")) {
            throw invalid(key, text, "a whole number from 1 up");
        }
        return Integer.parseInt(text.strip());
    }

    /** Returns the usual spelling of a path in the file system. */
    public static String path(String key, String text) {
        try {
            return Path.of(text).toString();
        } catch (InvalidPathException invalid) {
            throw invalid(key, Printable.line(text), "a path that this system allows");
        }
    }

    /**
     * Spells a value of any type that Configuration Admin allows. An array or a collection stands for its one element.
     *
     * @throws IllegalArgumentException if it has more than one
     */
    public static String text(String key, Object value) {
        if (value instanceof char[] characters) {
            return new String(characters);
        }
        if (value.getClass().isArray()) {
            return text(
                    key,
                    IntStream.range(0, Array.getLength(value))
                            .mapToObj(i -> Array.get(value, i))
                            .toList());
        }
        if (value instanceof Collection<?> values) {
            if (values.size() > 1) {
                throw new IllegalArgumentException(key + " cannot be a list of " + values.size() + " values: give one");
            }
            return values.isEmpty() ? "" : text(key, values.iterator().next());
        }
        if ((value instanceof Double || value instanceof Float) && Double.isFinite(((Number) value).doubleValue())) {
            return new BigDecimal(value.toString()).stripTrailingZeros().toPlainString();
        }
        return value.toString();
    }

    /** Spells a component's properties, in a map that ignores the letter case of keys. */
    public static Map<String, String> asText(Map<String, Object> properties) {
        Map<String, String> values = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        properties.forEach(
                (name, value) -> values.put(name, isContainerProperty(name) ? value.toString() : text(name, value)));
        return values;
    }

    /** Says whether a property of a configuration is one that containers and their tools add for themselves. */
    public static boolean isContainerProperty(String name) {
        return CONTAINER_PROPERTY.matcher(name).matches();
    }

    /** Says that there is no such key, and which one may have been meant. */
    public static String describeUnknown(String key, List<String> keys) {
        return "there is no setting '" + key + "'; "
                + Spelling.nearest(key, keys)
                        .map(nearest -> "did you mean " + nearest + "?")
                        .orElseGet(() -> "the settings are " + String.join(", ", keys));
    }

    /** Applies a component's settings, or logs why they are invalid. The step must parse them all before it changes anything. */
    public static void applyOrWarn(String scope, Runnable apply) {
        try {
            apply.run();
        } catch (RuntimeException invalid) {
            System.getLogger("dev.coppice." + scope)
                    .log(
                            System.Logger.Level.WARNING,
                            invalid.getMessage() + "; the " + scope + " settings stay as they were");
        }
    }

    /** Returns the choice that the text names, in any letter case and with hyphens for underscores. */
    public static String choice(String key, String text, List<String> choices) {
        String wanted = text.strip().replace('-', '_');
        return choices.stream()
                .filter(choice -> choice.replace('-', '_').equalsIgnoreCase(wanted))
                .findFirst()
                .orElseThrow(() -> notOneOf(key, text, choices));
    }

    public static <E extends Enum<E>> E choice(String key, String text, Class<E> type) {
        List<String> names =
                Arrays.stream(type.getEnumConstants()).map(Enum::name).toList();
        return Enum.valueOf(type, choice(key, text, names));
    }

    public static IllegalArgumentException notOneOf(String key, String text, List<String> choices) {
        return invalid(key, text, "one of " + String.join(", ", choices));
    }

    private static IllegalArgumentException invalid(String key, String text, String expected) {
        return new IllegalArgumentException(key + " cannot be '" + text + "': use " + expected);
    }
}
