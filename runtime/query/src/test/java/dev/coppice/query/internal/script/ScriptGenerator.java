package dev.coppice.query.internal.script;

import java.util.Random;

/** Writes one script that ends, and that computes with whole numbers in the variables a, b and c. */
final class ScriptGenerator {
    private final Random random;
    private int counters;

    ScriptGenerator(Random random) {
        this.random = random;
    }

    String script() {
        return "var a = 1; var b = 2; var c = 3; " + statement(3, false) + statement(2, false)
                + (random.nextBoolean() ? "return [a, b, c]" : statement(2, false));
    }

    private String statement(int depth, boolean inLoop) {
        String counter = "i" + counters++;
        return switch (random.nextInt(depth == 0 ? 5 : 13)) {
            case 0 -> variable() + " = (" + number(2) + ") % 100; ";
            case 1 -> variable() + pick(" += ", " -= ") + number(1) + " % 10; ";
            case 2 -> variable() + pick("++", "--", " /= 2", " %= 7", " *= -1") + "; ";
            case 3 -> inLoop ? "if (" + condition() + ") " + pick("break; ", "continue; ") : variable() + " + 1; ";
            case 4 -> "if (" + condition() + " && " + condition() + ") return " + number(1) + "; ";
            case 5 -> "if (" + condition() + ") " + block(depth, inLoop);
            case 6 ->
                "if (" + condition() + ") " + block(depth, inLoop) + "else if (" + condition() + ") "
                        + block(depth, inLoop) + "else " + block(depth, inLoop);
            case 7 ->
                "for (" + pick("var ", "let ") + counter + " : " + pick("1..3", "2..0", "[4, 5]", "[]") + ") { a += "
                        + counter + "; " + statement(depth - 1, true) + statement(0, true) + "} ";
            case 8 -> "for (let %1$s = 0; %1$s < 3; %1$s++) ".formatted(counter) + block(depth, true);
            case 9 -> "var %1$s = 0; while (%1$s++ < 3) ".formatted(counter) + block(depth, true);
            case 10 -> "var " + counter + " = 0; do " + block(depth, true) + "while (++" + counter + " < 2); ";
            case 11 -> "if (true) { let " + counter + " = " + number(1) + "; b = " + counter + " % 50; } ";
            default -> "if (true) { var " + variable() + pick(" = 9; ", "; ") + statement(depth - 1, inLoop) + "} ";
        };
    }

    private String block(int depth, boolean inLoop) {
        return "{ " + statement(depth - 1, inLoop) + statement(0, inLoop) + "} ";
    }

    /** Leaves brackets out, so that precedence is compared too. */
    private String number(int depth) {
        return switch (random.nextInt(depth == 0 ? 3 : 7)) {
            case 0 -> String.valueOf(random.nextInt(9));
            case 1 -> variable();
            case 2 -> "(" + pick("a++", "--b", "-c") + ")";
            case 3 -> number(depth - 1) + pick(" / 3", " % 4");
            case 4 -> "(" + condition() + " ? " + number(0) + " : " + number(0) + ")";
            default -> number(depth - 1) + pick(" + ", " - ", " * ") + number(depth - 1);
        };
    }

    private String condition() {
        return number(0)
                + pick(" < ", " <= ", " == ", " != ", " > ", " >= ")
                + number(0)
                + pick("", "", " || b > 4", " && !(c == 3)");
    }

    private String variable() {
        return pick("a", "b", "c");
    }

    private String pick(String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
