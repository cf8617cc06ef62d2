package dev.coppice.disk.internal.log;

import dev.coppice.disk.internal.io.DamageException;
import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.disk.internal.log.SegmentFormat.Frame;
import dev.coppice.storage.Commit;
import dev.coppice.support.ByteReader;
import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Finds the whole frames of a segment, through one small buffer. */
final class SegmentReader implements Closeable {
    private final ReadableFile file;
    private final long size;
    private final int salt;

    private final byte[] window;
    private long windowStart;
    private int windowBytes;

    /** @throws DamageException if the header is not that of this segment */
    SegmentReader(Folder folder, long number) throws IOException {
        String name = SegmentFormat.fileName(number);
        this.salt = SegmentFormat.readSalt(folder.readUpTo(name, SegmentFormat.HEADER_BYTES), number)
                .orElseThrow(() -> new DamageException(folder.locate(name), 0, "the header is not whole"));
        this.size = folder.size(name);
        this.window = new byte[(int) Math.min(size, 4 * SegmentFormat.LARGEST_FRAME)];
        this.file = folder.read(name);
    }

    /** Returns the first whole frame at or after an offset, or null if there is none. */
    @Nullable
    Frame find(long from) throws IOException {
        for (long offset = from; offset + SegmentFormat.FRAME_HEADER_BYTES <= size; offset++) {
            Frame frame = frameAt(offset);
            if (frame != null) {
                return frame;
            }
        }
        return null;
    }

    /** Returns the frame that carries on the commit of this one, or null if that is not whole. */
    @Nullable
    Frame continuation(Frame frame) throws IOException {
        Frame next = frameAt(frame.end());
        return next == null || next.isFirst() || next.isMarker() || next.commit() != frame.commit() ? null : next;
    }

    /**
     * Reads the commit that starts with a frame, and ends before {@code end}.
     *
     * @throws IllegalArgumentException if it is malformed
     */
    Commit readCommit(Frame first, long end) throws IOException {
        return CommitFormat.read(first.commit(), new Body(first, end));
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    private @Nullable Frame frameAt(long offset) throws IOException {
        if (offset >= size) {
            return null;
        }
        int start = show(offset);
        return SegmentFormat.readFrame(window, start, windowBytes, salt, offset);
    }

    /** Makes the window hold any frame that starts at an offset, and returns where in it that is. */
    private int show(long offset) throws IOException {
        if (offset < windowStart || Math.min(size, offset + SegmentFormat.LARGEST_FRAME) > windowStart + windowBytes) {
            int count = (int) Math.min(window.length, size - offset);
            windowBytes = 0;
            file.read(offset, window, 0, count);
            windowStart = offset;
            windowBytes = count;
        }
        return (int) (offset - windowStart);
    }

    /** Joins the bodies of a commit's frames. Each is verified in the very bytes that are then used. */
    private final class Body implements CommitFormat.Body {
        private final long end;
        private Frame frame;
        private ByteReader in;
        private int limit;

        Body(Frame first, long end) throws IOException {
            this.end = end;
            this.frame = first;
            this.in = enter(frameAt(first.offset()));
        }

        @Override
        public int readNumber() throws IOException {
            awaitBytes();
            int number = in.readVarInt();
            if (in.position() > limit) {
                throw new IllegalArgumentException("a number runs past the end of its frame");
            }
            return number;
        }

        @Override
        public byte[] readSized() throws IOException {
            int length = readNumber();
            if (length > end - frame.offset()) {
                throw new IllegalArgumentException("a field is longer than its commit");
            }
            byte[] bytes = new byte[length];
            for (int done = 0; done < length; ) {
                awaitBytes();
                int part = Math.min(length - done, limit - in.position());
                System.arraycopy(window, in.skip(part), bytes, done, part);
                done += part;
            }
            return bytes;
        }

        private void awaitBytes() throws IOException {
            while (in.position() == limit) {
                in = enter(frame.isLast() ? null : continuation(frame));
            }
        }

        private ByteReader enter(@Nullable Frame next) {
            if (next == null) {
                throw new IllegalArgumentException("a commit ends too early");
            }
            frame = next;
            limit = (int) (next.end() - windowStart);
            return new ByteReader(window, limit - next.bodyBytes());
        }
    }
}
