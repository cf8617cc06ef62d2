package dev.coppice.launcher.internal;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.Channel;
import java.util.Arrays;
import org.apache.felix.service.command.CommandSession;

/**
 * Joins a Gogo session to the terminal. Gogo's own channels close for good when a thread that uses them is interrupted,
 * so one Ctrl-C would end the prompt. Commands get no input, since an interrupted one would go on taking keys.
 */
record UninterruptibleChannel(OutputStream out) implements ByteChannel {
    /** Gogo's API takes only streams, so this replaces the channels that it wrapped them in, by reflection. */
    static void install(CommandSession session, OutputStream terminal) {
        try {
            Field channels = session.getClass().getDeclaredField("channels");
            channels.setAccessible(true);
            Arrays.fill((Channel[]) channels.get(session), new UninterruptibleChannel(terminal));
        } catch (ReflectiveOperationException otherGogo) {
            throw new LinkageError("the launcher does not fit this version of Gogo", otherGogo);
        }
    }

    @Override
    public int read(ByteBuffer target) {
        return -1;
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
        byte[] bytes = new byte[source.remaining()];
        source.get(bytes);
        out.write(bytes);
        return bytes.length;
    }

    @Override
    public boolean isOpen() {
        return true;
    }

    @Override
    public void close() {}
}
