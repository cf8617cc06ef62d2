package dev.coppice.query.internal.script;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;

/** The variables that are in scope while a script is compiled, and their places in a {@link Frame}. */
final class Variables {
    /** The innermost block comes first, and the script itself last. */
    private final Deque<Map<String, Integer>> blocks = new ArrayDeque<>(List.of(new HashMap<>()));

    private int slots;

    int slots() {
        return slots;
    }

    Optional<Integer> find(String name) {
        return blocks.stream()
                .map(block -> block.get(name))
                .filter(Objects::nonNull)
                .findFirst();
    }

    /** A lexical variable belongs to its block, and any other to the whole script. */
    int declare(String name, boolean lexical) {
        return (lexical ? blocks.getFirst() : blocks.getLast()).computeIfAbsent(name, same -> slots++);
    }

    Code inBlock(Supplier<Code> compilation) {
        blocks.push(new HashMap<>());
        Code code = compilation.get();
        blocks.pop();
        return code;
    }
}
