package dev.coppice.shell.internal.command;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A synopsis such as {@code PATH [NAME...] [--depth N] [--json]}. Parsing, help and completion all go by it, so they
 * cannot disagree.
 *
 * @param operands the names of the operands, without brackets and dots
 * @param required how many operands must be given
 * @param repeats whether the last operand may be given many times
 * @param options the placeholder of each option's value, which is empty for a flag
 */
public record Usage(String text, List<String> operands, int required, boolean repeats, Map<String, String> options) {
    private static final Pattern PART = Pattern.compile("\\[(--[a-z-]+)(?: ([^]]+))?]|\\[([^]]+)]|(\\S+)");

    static Usage parse(String text) {
        List<String> operands = new ArrayList<>();
        Map<String, String> options = new LinkedHashMap<>();
        int required = 0;
        boolean repeats = false;
        for (Matcher part = PART.matcher(text); part.find(); ) {
            if (part.group(1) != null) {
                options.put(part.group(1), Objects.requireNonNullElse(part.group(2), ""));
            } else {
                String operand = part.group(3) == null ? part.group(4) : part.group(3);
                required += part.group(3) == null ? 1 : 0;
                repeats = operand.endsWith("...");
                operands.add(operand.replace("...", ""));
            }
        }
        return new Usage(text, operands, required, repeats, options);
    }

    /** Says whether the option may be given many times, which its placeholder shows by three dots. */
    public boolean repeats(String option) {
        return options.getOrDefault(option, "").endsWith("...");
    }

    public boolean takesValue(String option) {
        return !options.getOrDefault(option, "").isEmpty();
    }

    /** The name of the operand in that position, or the empty string if there is none. */
    public String operandAt(int index) {
        if (index < operands.size()) {
            return operands.get(index);
        }
        return repeats ? operands.get(operands.size() - 1) : "";
    }
}
