package dev.coppice.shell.internal.command;

import java.util.function.Consumer;

/** One command, such as {@code store:get}. It fails by throwing, with a message that is fit to show. */
public record Command(String name, Usage usage, String summary, Consumer<Call> body) {
    public Command(String name, String usage, String summary, Consumer<Call> body) {
        this(name, Usage.parse(usage), summary, body);
    }

    public String synopsis() {
        return (name + " " + usage.text()).strip();
    }
}
