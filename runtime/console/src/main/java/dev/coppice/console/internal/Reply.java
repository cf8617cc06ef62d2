package dev.coppice.console.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.support.Printable;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.Map;

/** An HTTP response, in the terms of neither servlet API. */
record Reply(int status, String type, String body) {
    static Reply json(int status, Map<String, Object> content) {
        return new Reply(status, "application/json", Printable.line(JsonValues.toJson(content)));
    }

    Map<String, String> headers() {
        return Map.of(
                "Content-Type",
                type + "; charset=utf-8",
                "Cache-Control",
                "no-store",
                "X-Content-Type-Options",
                "nosniff");
    }

    byte[] bytes() {
        return body.getBytes(UTF_8);
    }
}
