package dev.coppice.transfer.internal;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.transfer.Observer;
import dev.coppice.transfer.TransferException;
import java.io.BufferedReader;
import java.io.FileInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.Writer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HexFormat;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/** The one place where an imported file's bytes are unpacked and become text. It can be read any number of times. */
final class TextFile {
    private static final int BYTE_ORDER_MARK = 0xFEFF;
    private static final int GZIP_BUFFER_BYTES = 1 << 16;

    /** Marks bytes that cannot be decoded. No valid bytes decode to a lone surrogate. */
    private static final char BAD_BYTES = Character.MIN_LOW_SURROGATE;

    private final Path path;
    private final String name;
    private final boolean compressed;
    private final BasicFileAttributes stamp;
    private final Charset charset;
    private long bytesRead;

    TextFile(Path path, String name, @Nullable Charset declared, Observer observer) throws IOException {
        this.path = path;
        this.name = name;
        this.stamp = Files.readAttributes(path, BasicFileAttributes.class);
        if (stamp.isDirectory()) {
            throw error("it is a folder");
        }
        try (InputStream in = new FileInputStream(path.toFile())) {
            compressed = hexStartOf(in).startsWith("1f8b");
        }
        String start;
        try (InputStream in = openBytes()) {
            start = hexStartOf(in);
        }
        Charset detected = detect(start, declared);
        boolean legacy = declared == null && detected.equals(UTF_8) && !start.startsWith("efbbbf") && isLegacyText();
        if (legacy) {
            observer.notice("the file is not UTF-8, so it is read as windows-1252; --encoding says otherwise");
        }
        charset = legacy ? Charset.forName("windows-1252") : detected;
    }

    /** Opens the text after any byte-order mark. Bytes that are not valid fail the read; see {@link #badBytes}. */
    BufferedReader open() throws IOException {
        return open(charset.newDecoder());
    }

    /** What messages call the file. */
    String name() {
        return name;
    }

    /** How much of the file the last reader has taken. */
    double fractionRead() {
        return stamp.size() == 0 ? 1 : (double) bytesRead / stamp.size();
    }

    void checkUnchanged() throws IOException {
        if (Files.size(path) != stamp.size() || !Files.getLastModifiedTime(path).equals(stamp.lastModifiedTime())) {
            throw error("it changed while it was being read");
        }
    }

    /** Finds the bytes that failed a read. Readers decode ahead, so they cannot tell. */
    TransferException badBytes() throws IOException {
        CharsetDecoder marking = charset.newDecoder()
                .onMalformedInput(CodingErrorAction.REPLACE)
                .onUnmappableCharacter(CodingErrorAction.REPLACE)
                .replaceWith(String.valueOf(BAD_BYTES));
        long line = 1;
        long column = 1;
        try (BufferedReader in = open(marking)) {
            for (int last = 0, next = in.read(); next >= 0; last = next, next = in.read()) {
                if (next == BAD_BYTES && !Character.isHighSurrogate((char) last)) {
                    break;
                }
                line += next == '\r' || (next == '\n' && last != '\r') ? 1 : 0;
                column = next == '\r' || next == '\n' ? 1 : column + 1;
            }
        }
        return error(
                line, column, "the bytes are not " + charset + "; name the encoding, as in --encoding windows-1252");
    }

    TransferException error(String problem) {
        return new TransferException("cannot import " + name + ": " + problem);
    }

    /** A column of 0 is left out. */
    TransferException error(long line, long column, String problem) {
        return error("line " + line + (column > 0 ? ", column " + column : "") + ": " + problem);
    }

    private static String hexStartOf(InputStream in) throws IOException {
        return HexFormat.of().formatHex(in.readNBytes(4));
    }

    private InputStream openBytes() throws IOException {
        bytesRead = 0;
        InputStream counted = new FilterInputStream(new FileInputStream(path.toFile())) {
            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                int count = super.read(buffer, offset, length);
                bytesRead += Math.max(0, count);
                return count;
            }
        };
        try {
            return compressed ? new GZIPInputStream(counted, GZIP_BUFFER_BYTES) : counted;
        } catch (IOException failure) {
            counted.close();
            throw failure;
        }
    }

    private BufferedReader open(CharsetDecoder decoder) throws IOException {
        BufferedReader reader = new BufferedReader(new InputStreamReader(openBytes(), decoder));
        try {
            reader.mark(1);
            if (reader.read() != BYTE_ORDER_MARK) {
                reader.reset();
            }
            return reader;
        } catch (IOException failure) {
            reader.close();
            throw failure;
        }
    }

    /**
     * Says whether the file has bytes beyond ASCII, most of which are not UTF-8. If most are, it is damaged UTF-8, and
     * reading it in another encoding would garble the rest.
     */
    private boolean isLegacyText() throws IOException {
        long valid = 0;
        long invalid = 0;
        char[] chunk = new char[1 << 13];
        try (Reader in = new InputStreamReader(openBytes(), UTF_8)) {
            for (int count = in.read(chunk); count >= 0; count = in.read(chunk)) {
                for (int i = 0; i < count; i++) {
                    invalid += chunk[i] == '\uFFFD' ? 1 : 0;
                    valid += chunk[i] >= 0x80 && chunk[i] != '\uFFFD' ? 1 : 0;
                }
            }
        }
        return invalid > 4 * valid && !isValidUtf8();
    }

    /** A valid file may hold the replacement character itself. */
    private boolean isValidUtf8() throws IOException {
        try (Reader in = new InputStreamReader(openBytes(), UTF_8.newDecoder())) {
            in.transferTo(Writer.nullWriter());
            return true;
        } catch (CharacterCodingException invalid) {
            return false;
        }
    }

    /** Goes by a byte-order mark, then by the option, then by the zero bytes that UTF-16 gives to plain letters. */
    private Charset detect(String start, @Nullable Charset declared) {
        if (start.equals("fffe0000") || start.equals("0000feff")) {
            return Charset.forName("UTF-32");
        }
        if (start.startsWith("efbbbf")) {
            return UTF_8;
        }
        if (start.startsWith("fffe") || start.startsWith("feff")) {
            return start.startsWith("fffe") ? UTF_16LE : UTF_16BE;
        }
        if (start.equals("504b0304") || start.equals("d0cf11e0") || start.startsWith("1f8b")) {
            throw error("it is a workbook or an archive, not text; unpack it, or save it as CSV");
        }
        if (declared != null) {
            return declared;
        }
        return start.matches("..00..00") ? UTF_16LE : start.matches("00..00..") ? UTF_16BE : UTF_8;
    }
}
