package dev.coppice.query.internal.script;

import java.time.Instant;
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
                    case "equals/1" -> (Method) Methods::areEqual;
                    case "get/1" -> (Method) (run, target, key) -> Operators.member(target, key.get(0));
                    case "contains/1", "containsKey/1" -> (Method) Methods::contains;
                    case "matches/1" ->
                        (Method) (run, target, pattern) -> Operators.isIn(
                                run, target, pattern.get(0) instanceof TextPattern ready ? ready : text(pattern, 0));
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
                    case "replace/2" -> (Method) Methods::replace;
                    case "plusMonths/1" ->
                        (Method) (run, target, months) -> Instants.plusMonths(
                                Values.as(Instant.class, target), Values.as(Long.class, months.get(0)));
                    default -> null;
                });
    }

    private static Object areEqual(Run run, Object target, List<@Nullable Object> arguments) {
        run.stepForComparing(target, arguments.get(0));
        return Values.areEqual(target, arguments.get(0));
    }

    private static Object contains(Run run, Object target, List<@Nullable Object> arguments) {
        Object wanted = arguments.get(0);
        if (wanted == null && !(target instanceof List)) {
            return false;
        }
        return target instanceof String text
                ? indexOf(run, text, text(arguments, 0)) >= 0
                : Operators.isIn(run, wanted, target);
    }

    private static Object replace(Run run, Object target, List<@Nullable Object> arguments) {
        run.step(Values.weigh(target) / Run.BYTES_PER_STEP);
        return run.made(Library.replace(target, arguments.get(0), arguments.get(1)));
    }

    private static long indexOf(Run run, String text, String part) {
        run.step((text.length() + part.length()) / Run.BYTES_PER_STEP);
        return new TextSearch(part).in(text, 0);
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
