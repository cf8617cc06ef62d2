package dev.coppice.console.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.shell.internal.control.Services;
import dev.coppice.shell.internal.control.Setting;
import dev.coppice.shell.internal.control.Settings;
import dev.coppice.store.Fqn;
import dev.coppice.store.StoreException;
import dev.coppice.support.Printable;
import dev.coppice.transfer.internal.json.JsonValues;
import jakarta.servlet.Servlet;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Supplier;
import org.apache.felix.webconsole.servlet.AbstractServlet;
import org.apache.felix.webconsole.servlet.ServletConstants;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;

/** Serves a fixed page, and the data for it as JSON. No stored text is ever part of the HTML. */
@Component(
        service = Servlet.class,
        property = {
            ServletConstants.PLUGIN_LABEL + "=coppice",
            ServletConstants.PLUGIN_TITLE + "=Coppice",
            ServletConstants.PLUGIN_CATEGORY + "=Coppice",
            ServletConstants.PLUGIN_CSS_REFERENCES + "=/coppice/res/coppice.css"
        })
public final class ConsolePlugin extends AbstractServlet {
    private static final long serialVersionUID = 1L;

    private final transient Services services;

    /** Only a page of this origin can read it, so a request that carries it comes from one. */
    private final String token = UUID.randomUUID().toString();

    @Activate
    public ConsolePlugin(BundleContext context) {
        this.services = Services.of(context);
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response)
            throws ServletException, IOException {
        switch (String.valueOf(request.getPathInfo())) {
            case "/coppice/state.json" -> answer(response, new Views(services)::state);
            case "/coppice/node.json" ->
                answer(
                        response,
                        () -> new Views(services)
                                .node(Fqn.parse(parameter(request, "path")), parameter(request, "from")));
            default -> super.doGet(request, response);
        }
    }

    @Override
    public void renderContent(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.getWriter().print(readTemplateFile("/page.html").replace("@token@", token));
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        if (!MessageDigest.isEqual(
                token.getBytes(UTF_8),
                String.valueOf(request.getHeader("X-Coppice-Token")).getBytes(UTF_8))) {
            response.sendError(
                    HttpServletResponse.SC_FORBIDDEN, "the request lacks this page's token; reload the page");
            return;
        }
        answer(response, () -> {
            new Settings(services)
                    .changeAndKeep(
                            Setting.of(parameter(request, "mechanism") + ".strategy"), parameter(request, "strategy"));
            return Map.of();
        });
    }

    private static String parameter(HttpServletRequest request, String name) {
        return Objects.requireNonNullElse(request.getParameter(name), "");
    }

    private static void answer(HttpServletResponse response, Supplier<Map<String, Object>> content) throws IOException {
        Map<String, Object> body;
        try {
            body = content.get();
        } catch (IllegalArgumentException | IllegalStateException | StoreException failure) {
            response.setStatus(HttpServletResponse.SC_BAD_REQUEST);
            body = Map.of("error", String.valueOf(failure.getMessage()));
        }
        setNoCache(response);
        response.setContentType("application/json; charset=utf-8");
        response.setHeader("X-Content-Type-Options", "nosniff");
        response.getWriter().print(Printable.line(JsonValues.toJson(body)));
    }
}
