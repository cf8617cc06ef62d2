package dev.coppice.console.internal;

import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.net.HttpURLConnection.HTTP_OK;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.query.Query;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.shell.internal.control.Setting;
import dev.coppice.shell.internal.control.Settings;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A fixed page, its files, and its data as JSON. No stored text is ever part of the HTML. */
final class Site {
    static final String TOKEN_HEADER = "X-Coppice-Token";

    /** The parameters of a request. */
    interface Parameters {
        @Nullable
        String find(String name);

        default String get(String name) {
            return Objects.requireNonNullElse(find(name), "");
        }
    }

    private final Services services;

    /** Stops forged requests: only a page of this origin can read it, and every POST must carry it. */
    private final String token = UUID.randomUUID().toString();

    Site(Services services) {
        this.services = services;
    }

    /** The HTML that goes inside the web console's frame. */
    String page() throws IOException {
        return resource("/page.html").orElseThrow().replace("@token@", token);
    }

    /** Answers a request for data or a file, and returns nothing for any other. No GET changes anything. */
    Optional<Reply> get(String path, Parameters parameters) throws IOException {
        if (path.equals("/coppice/state.json")) {
            return Optional.of(answer(() -> viewsOf(parameters).state()));
        }
        if (path.equals("/coppice/node.json")) {
            return Optional.of(answer(() -> viewsOf(parameters)
                    .node(Fqn.parse(parameters.get("path")), parameters.get("from"), parameters.find("before"))));
        }
        if (path.matches("/coppice/res/[a-z]+\\.(js|css)")) {
            String type = path.endsWith(".js") ? "text/javascript" : "text/css";
            return resource(path.substring("/coppice".length())).map(text -> new Reply(HTTP_OK, type, text));
        }
        return Optional.empty();
    }

    /** Swaps a strategy, ends a transaction, or runs a query, which may be too costly to let another site start. */
    Reply post(@Nullable String givenToken, Parameters parameters) {
        if (!MessageDigest.isEqual(
                token.getBytes(UTF_8), String.valueOf(givenToken).getBytes(UTF_8))) {
            return Reply.json(HTTP_FORBIDDEN, Map.of("error", "the request lacks this page's token; reload the page"));
        }
        return answer(() -> switch (parameters.get("action")) {
            case "", "swap" -> swap(parameters);
            case "end" -> endTransaction(parameters);
            case "query" -> viewsOf(parameters).rows(queryOf(parameters));
            default -> throw new IllegalArgumentException("the action must be swap, end or query");
        });
    }

    private Map<String, Object> swap(Parameters parameters) {
        new Settings(services)
                .changeAndKeep(Setting.of(parameters.get("mechanism") + ".strategy"), parameters.get("strategy"));
        return Map.of();
    }

    private Map<String, Object> endTransaction(Parameters parameters) {
        String id = parameters.get("id");
        if (!id.matches("[0-9]{1,18}")
                || !storeOf(parameters).require(Store.class).kill(Long.parseLong(id))) {
            throw new IllegalArgumentException("there is no open transaction " + id);
        }
        return Map.of();
    }

    private static Query queryOf(Parameters parameters) {
        Query query = Query.from(parameters.get("source")).where(parameters.get("where"));
        String order = parameters.get("order").strip();
        return parameters.find("descending") == null || order.isEmpty()
                ? query.orderBy(order)
                : query.orderByDescending(order);
    }

    private Views viewsOf(Parameters parameters) {
        return new Views(storeOf(parameters));
    }

    private Services storeOf(Parameters parameters) {
        String name = parameters.get("store");
        return name.isEmpty() ? services : services.forStore(name);
    }

    /** Stores, queries and settings each have exceptions of their own, all with messages that are fit to show. */
    private static Reply answer(Supplier<Map<String, Object>> content) {
        try {
            return Reply.json(HTTP_OK, content.get());
        } catch (RuntimeException failure) {
            return Reply.json(
                    HTTP_BAD_REQUEST, Map.of("error", Objects.toString(failure.getMessage(), failure.toString())));
        }
    }

    private static Optional<String> resource(String name) throws IOException {
        try (InputStream in = Site.class.getResourceAsStream(name)) {
            return in == null ? Optional.empty() : Optional.of(new String(in.readAllBytes(), UTF_8));
        }
    }
}
