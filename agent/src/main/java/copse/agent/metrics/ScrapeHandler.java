package copse.agent.metrics;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Answers a connection's first HTTP request, and closes it. */
@SuppressWarnings("FutureReturnValueIgnored")
final class ScrapeHandler extends SimpleChannelInboundHandler<HttpObject> {
  private final Supplier<CompletableFuture<byte[]>> scrape;
  private boolean asked;

  ScrapeHandler(Supplier<CompletableFuture<byte[]>> scrape) {
    this.scrape = scrape;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
    if (asked || !(message instanceof HttpRequest request)) {
      return;
    }
    asked = true;
    context.channel().config().setAutoRead(false);
    if (request.decoderResult().isFailure()) {
      refuse(context, HttpResponseStatus.BAD_REQUEST, "this port speaks plain HTTP");
    } else if (!new QueryStringDecoder(request.uri()).rawPath().equals("/metrics")) {
      refuse(context, HttpResponseStatus.NOT_FOUND, "the metrics are at /metrics");
    } else if (!List.of(HttpMethod.GET, HttpMethod.HEAD).contains(request.method())) {
      refuse(context, HttpResponseStatus.METHOD_NOT_ALLOWED, "use GET");
    } else {
      scrape
          .get()
          .whenComplete(
              (text, thrown) -> {
                if (thrown == null) {
                  respond(context, HttpResponseStatus.OK, text);
                } else {
                  refuse(context, HttpResponseStatus.SERVICE_UNAVAILABLE, "the agent is busy");
                }
              });
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.close();
  }

  private static void refuse(ChannelHandlerContext context, HttpResponseStatus status, String why) {
    respond(context, status, (why + "\n").getBytes(StandardCharsets.UTF_8));
  }

  private static void respond(
      ChannelHandlerContext context, HttpResponseStatus status, byte[] body) {
    FullHttpResponse response =
        new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(body));
    response
        .headers()
        .set(HttpHeaderNames.CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")
        .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE)
        .set(HttpHeaderNames.ALLOW, "GET, HEAD")
        .setInt(HttpHeaderNames.CONTENT_LENGTH, body.length);
    context.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
  }
}
