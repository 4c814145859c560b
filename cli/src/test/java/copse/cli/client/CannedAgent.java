package copse.cli.client;

import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import copse.cli.Call;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.admin.v1.GetNodeRequest;
import io.grpc.BindableService;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ServerCalls;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The admin API on a socket, answering each call with the next of the texts that it was given. */
public final class CannedAgent implements AutoCloseable {
  /** What the calls asked, in protobuf's text format. GetNode asks nothing, and is left out. */
  public final List<String> requests = new CopyOnWriteArrayList<>();

  public final Path socket;

  private final EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
  private final Deque<String> answers = new ConcurrentLinkedDeque<>();
  private final Map<String, List<String>> standing = new ConcurrentHashMap<>();
  private final Server server;
  private volatile StatusRuntimeException refusal = Status.UNIMPLEMENTED.asRuntimeException();

  public CannedAgent(Path directory) throws IOException {
    this(directory, null);
  }

  /** With a service that answers in place of the texts, if one is given. */
  public CannedAgent(Path directory, @Nullable BindableService instead) throws IOException {
    socket = directory.resolve("admin.sock");
    server =
        NettyServerBuilder.forAddress(UnixDomainSocketAddress.of(socket))
            .channelType(NioServerDomainSocketChannel.class)
            .withChildOption(ChannelOption.SO_KEEPALIVE, null)
            .bossEventLoopGroup(loop)
            .workerEventLoopGroup(loop)
            .addService(instead == null ? service() : instead.bindService())
            .build()
            .start();
  }

  ServerServiceDefinition service() {
    ServerServiceDefinition.Builder service =
        ServerServiceDefinition.builder(AdminServiceGrpc.SERVICE_NAME);
    AdminServiceGrpc.getServiceDescriptor().getMethods().forEach(method -> add(service, method));
    return service.build();
  }

  private <Q, A> void add(ServerServiceDefinition.Builder service, MethodDescriptor<Q, A> method) {
    service.addMethod(
        method,
        ServerCalls.asyncServerStreamingCall(
            (request, out) -> {
              if (!(request instanceof GetNodeRequest)) {
                requests.add(
                    TextFormat.printer()
                        .emittingSingleLine(true)
                        .printToString((Message) request)
                        .strip());
              }
              List<String> same = standing.get(method.getBareMethodName());
              if (same != null) {
                same.forEach(text -> out.onNext(parse(text, method)));
                if (method.getType() == MethodDescriptor.MethodType.UNARY) {
                  out.onCompleted();
                }
                return;
              }
              while (!answers.isEmpty()) {
                out.onNext(parse(answers.remove(), method));
                if (method.getType() == MethodDescriptor.MethodType.UNARY) {
                  out.onCompleted();
                  return;
                }
              }
              out.onError(refusal);
            }));
  }

  private static <A> A parse(String text, MethodDescriptor<?, A> method) {
    Message empty = (Message) method.parseResponse(InputStream.nullInputStream());
    try {
      return method.parseResponse(
          TextFormat.parse(text, empty.getClass()).toByteString().newInput());
    } catch (IOException malformed) {
      throw new UncheckedIOException(malformed);
    }
  }

  public CannedAgent answering(String... texts) {
    answers.addAll(List.of(texts));
    return this;
  }

  /** Gives every call of one method the same answer, and leaves a stream open. */
  public CannedAgent always(String method, String... texts) {
    standing.put(method, List.of(texts));
    return this;
  }

  /** What calls get once the answers have run out. */
  public CannedAgent refusing(Status status, String message) {
    Metadata trailers = new Metadata();
    trailers.put(Metadata.Key.of("copse-reason", Metadata.ASCII_STRING_MARSHALLER), "reason");
    refusal = status.withDescription(message).asRuntimeException(trailers);
    return this;
  }

  /** Runs {@code copse} with these words, and then these arguments, against this agent. */
  public Call copse(String words, String... more) {
    return Call.of(
        Stream.of(words.split(" "), more, new String[] {"--socket", socket.toString()})
            .flatMap(Stream::of)
            .toArray(String[]::new));
  }

  @Override
  public void close() throws InterruptedException {
    server.shutdownNow().awaitTermination();
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
  }
}
