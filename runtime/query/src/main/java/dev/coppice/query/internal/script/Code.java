package dev.coppice.query.internal.script;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A piece of a script, compiled. */
@FunctionalInterface
interface Code {
    @Nullable
    Object run(Frame frame);

    /** Runs each in turn, and returns their values. */
    static List<@Nullable Object> runAll(List<Code> codes, Frame frame) {
        List<@Nullable Object> values = new ArrayList<>(codes.size());
        codes.forEach(code -> values.add(code.run(frame)));
        return Collections.unmodifiableList(values);
    }
}
