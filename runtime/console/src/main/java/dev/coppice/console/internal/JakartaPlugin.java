package dev.coppice.console.internal;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;
import org.apache.felix.webconsole.servlet.AbstractServlet;

/** Serves the site in Web Console 5. */
final class JakartaPlugin extends AbstractServlet {
    private static final long serialVersionUID = 1L;

    private final transient Site site;

    JakartaPlugin(Site site) {
        this.site = site;
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response)
            throws ServletException, IOException {
        Optional<Reply> reply = site.get(String.valueOf(request.getPathInfo()), request::getParameter);
        if (reply.isPresent()) {
            send(reply.get(), response);
        } else {
            super.doGet(request, response);
        }
    }

    @Override
    public void renderContent(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.getWriter().print(site.page());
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
