package dev.coppice.console.internal;

import java.io.IOException;
import java.util.Optional;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;

/** Serves the site in Web Console 4, which Karaf embeds. That puts its frame around the pages whose path has no extension. */
final class JavaxPlugin extends HttpServlet {
    private static final long serialVersionUID = 1L;

    private final transient Site site;

    JavaxPlugin(Site site) {
        this.site = site;
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        String path = String.valueOf(request.getPathInfo());
        Optional<Reply> reply = site.get(path, request::getParameter);
        if (reply.isPresent()) {
            send(reply.get(), response);
        } else if (path.contains(".")) {
            response.sendError(HttpServletResponse.SC_NOT_FOUND);
        } else {
            response.getWriter().print(site.page());
        }
    }

    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        send(site.post(request.getHeader(Site.TOKEN_HEADER), request::getParameter), response);
    }

    private static void send(Reply reply, HttpServletResponse response) throws IOException {
        response.setStatus(reply.status());
        reply.headers().forEach(response::setHeader);
        response.getOutputStream().write(reply.bytes());
    }
}
