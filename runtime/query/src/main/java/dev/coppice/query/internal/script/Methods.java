package dev.coppice.query.internal.script;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The methods that scripts may call on values. They look like Java's, and none is reached by reflection. */
final class Methods {
    @FunctionalInterface
    interface Method {
        @Nullable
        Object call(Run run, Object target, List<@Nullable Object> arguments);
    }

    private interface OnText {
        Object call(String text, List<@Nullable Object> arguments);
    }

    private Methods() {}

    static Optional<Method> find(String name, int arity) {
        return Optional.ofNullable(
                switch (name + "/" + arity) {
                    case "length/0", "size/0" -> (Method) (run, target, none) -> Operators.size(target);
                    case "isEmpty/0" -> (Method) (run, target, none) -> Operators.isEmpty(target);
                    case "toString/0" -> (Method) (run, target, none) -> run.made(Values.toText(target));
                    case "equals/1" -> (Method) (run, target, other) -> Values.areEqual(target, other.get(0));
                    case "get/1" -> (Method) (run, target, key) -> Operators.member(target, key.get(0));
                    case "contains/1", "containsKey/1" -> (Method) Methods::contains;
                    case "matches/1" ->
                        (Method) (run, target, pattern) -> Operators.matches(run, target, text(pattern, 0));
                    case "indexOf/1" ->
                        (Method) (run, target, part) -> indexOf(run, Values.as(String.class, target), text(part, 0));
                    case "toLowerCase/0" -> onText((text, none) -> text.toLowerCase(Locale.ROOT));
                    case "toUpperCase/0" -> onText((text, none) -> text.toUpperCase(Locale.ROOT));
                    case "trim/0" -> onText((text, none) -> text.strip());
                    case "startsWith/1" -> onText((text, part) -> text.startsWith(text(part, 0)));
                    case "endsWith/1" -> onText((text, part) -> text.endsWith(text(part, 0)));
                    case "equalsIgnoreCase/1" -> onText((text, other) -> text.equalsIgnoreCase(text(other, 0)));
                    case "substring/1" -> onText((text, from) -> text.substring(index(from, 0)));
                    case "substring/2" -> onText((text, range) -> text.substring(index(range, 0), index(range, 1)));
                    default -> null;
                });
    }

    private static Object contains(Run run, Object target, List<@Nullable Object> arguments) {
        Object wanted = arguments.get(0);
        if (wanted == null) {
            return false;
        }
        return target instanceof String text
                ? indexOf(run, text, text(arguments, 0)) >= 0
                : Operators.matches(run, wanted, target);
    }

    /** Searches in steps, since the JDK's search can take the product of the two lengths. */
    private static long indexOf(Run run, String text, String part) {
        for (int at = 0; at + part.length() <= text.length(); at++) {
            run.step(1 + part.length() / 64);
            if (text.startsWith(part, at)) {
                return at;
            }
        }
        return -1;
    }

    private static Method onText(OnText method) {
        return (run, target, arguments) -> run.made(method.call(Values.as(String.class, target), arguments));
    }

    private static String text(List<@Nullable Object> arguments, int position) {
        return Values.as(String.class, arguments.get(position));
    }

    private static int index(List<@Nullable Object> arguments, int position) {
        return Math.toIntExact(Values.as(Long.class, arguments.get(position)));
    }
}
