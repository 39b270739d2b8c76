using System.IO.Pipes;
using System.Net.Sockets;
using Testcontainers.PostgreSql;

namespace Delphi.TestSupport.Databases;

/// <summary>Postgres in a container, where a Docker engine answers on this machine.</summary>
internal static class DockerPostgres
{
    public static async Task<PostgreSqlContainer?> TryStartAsync(IDictionary<string, string> settings)
    {
        if (await FindEngineAsync() is not { } endpoint)
        {
            return null;
        }

        var major = Environment.GetEnvironmentVariable("DELPHI_POSTGRES_VERSION") is { Length: > 0 } version ? version : "17";
        PostgreSqlContainer? container = null;
        try
        {
            container = new PostgreSqlBuilder($"postgres:{major}-alpine")
                .WithDockerEndpoint(endpoint)
                .WithCommand([.. settings.SelectMany(setting => new[] { "-c", $"{setting.Key}={setting.Value}" })])
                .Build();
            using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(3));
            await container.StartAsync(timeout.Token);
            return container;
        }
        catch (Exception error)
        {
            // An engine that cannot pull or run the image is no reason to go without a database.
            Console.Error.WriteLine($"Docker could not start Postgres, so an embedded server is used: {error.Message}");
            await Task.WhenAny(container?.DisposeAsync().AsTask() ?? Task.CompletedTask);
            return null;
        }
    }

    private static async Task<string?> FindEngineAsync()
    {
        if (OperatingSystem.IsWindows())
        {
            return await AnswersAsync(OpenPipeAsync) ? "npipe://./pipe/docker_engine" : null;
        }

        string[] sockets =
        [
            "/var/run/docker.sock",
            Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".docker/run/docker.sock"),
            Path.Combine(Environment.GetEnvironmentVariable("XDG_RUNTIME_DIR") ?? "/run", "docker.sock"),
        ];
        foreach (var path in sockets.Where(File.Exists))
        {
            if (await AnswersAsync(ct => OpenSocketAsync(path, ct)))
            {
                return $"unix://{path}";
            }
        }

        return null;
    }

    private static async Task<bool> AnswersAsync(Func<CancellationToken, ValueTask<Stream>> open)
    {
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, ConnectCallback = (_, ct) => open(ct) });
        client.Timeout = TimeSpan.FromSeconds(2);
        try
        {
            using var response = await client.GetAsync("http://localhost/_ping");
            return response.IsSuccessStatusCode;
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException)
        {
            return false;
        }
    }

    private static async ValueTask<Stream> OpenPipeAsync(CancellationToken ct)
    {
        var pipe = new NamedPipeClientStream(".", "docker_engine", PipeDirection.InOut, PipeOptions.Asynchronous);
        await pipe.ConnectAsync(200, ct);
        return pipe;
    }

    private static async ValueTask<Stream> OpenSocketAsync(string path, CancellationToken ct)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await socket.ConnectAsync(new UnixDomainSocketEndPoint(path), ct);
        return new NetworkStream(socket, ownsSocket: true);
    }
}
