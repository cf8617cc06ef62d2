package dev.coppice.query.internal.script;

import org.jspecify.annotations.Nullable;

/** A piece of a script, compiled. */
@FunctionalInterface
interface Code {
    @Nullable
    Object run(Frame frame);
}
