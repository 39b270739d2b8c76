using System.Net;
using Delphi.Hosting;
using Delphi.Store.Timing;
using Microsoft.Extensions.Logging;
using StackExchange.Redis;

namespace Delphi.Redis;

/// <summary>Connects to Redis. Where the password is an Entra token it keeps that fresh, since Azure ends a connection when its token does.</summary>
internal sealed partial class RedisSignIn : IDisposable
{
    private const string AzureHosts = ".redis.azure.net";
    private const string Scope = "https://redis.azure.com/.default";

    // Buffered starts wait for the first connection, so a credential that hangs must not hold them for long.
    private static readonly TimeSpan FirstTokenWait = TimeSpan.FromSeconds(5);

    // A credential renews five minutes before a token's end, and Azure wants the new one three minutes before.
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(1);

    private readonly ConfigurationOptions _options;
    private readonly EntraTokens? _tokens;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly CancellationTokenSource _disposed = new();
    private readonly TaskCompletionSource _asked = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public RedisSignIn(ConfigurationOptions options, EntraTokens? tokens, TimeProvider clock, ILogger<RedisSignIn> logger)
    {
        (_options, _clock, _logger) = (options.Clone(), clock, logger);
        if (!string.IsNullOrEmpty(options.Password) || string.IsNullOrEmpty(options.User))
        {
            return;
        }

        if (IsAzure(options))
        {
            _options.Ssl = true;
            _tokens = tokens ?? throw new InvalidOperationException(
                "The Redis connection string has no password. Give it one, or call UseEntraSignIn from Delphi.Functions.");
        }
        else if (tokens is { ForOwnServers: true })
        {
            _tokens = tokens;
        }
    }

    public static bool IsAzure(ConfigurationOptions options) =>
        options.EndPoints.All(server => server is DnsEndPoint { Host: var host } && host.EndsWith(AzureHosts, StringComparison.OrdinalIgnoreCase));

    public async Task<IConnectionMultiplexer> ConnectAsync()
    {
        TaskCompletionSource<IConnectionMultiplexer> connected = new();
        if (_tokens is not null)
        {
            _ = RenewAsync(_tokens, connected.Task, _disposed.Token);
            await _asked.Task.WaitAsync(FirstTokenWait, _clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        // The connection keeps these options, and reads the password from them each time it reconnects.
        var connection = await ConnectionMultiplexer.ConnectAsync(_options);
        connected.SetResult(connection);
        return connection;
    }

    public void Dispose() => _disposed.Cancel();

    [LoggerMessage(LogLevel.Warning, "The Entra sign-in to Redis could not be renewed, and is being tried again. {Reason}")]
    private static partial void NotRenewed(ILogger logger, string reason);

    private async Task RenewAsync(EntraTokens tokens, Task<IConnectionMultiplexer> connection, CancellationToken disposed)
    {
        for (var (presented, failures) = ((string?)null, 0); !disposed.IsCancellationRequested;)
        {
            TimeSpan pause;
            try
            {
                var (token, ends) = await tokens.GetAsync(Scope, disposed);
                _options.Password = token;
                _asked.TrySetResult();
                if (presented is not null && token != presented)
                {
                    // Under RESP2 a subscription has a connection of its own, which takes no AUTH. When that ends, the listener subscribes again.
                    var servers = (await connection.WaitAsync(disposed)).GetServers().Where(server => server.IsConnected);
                    await Task.WhenAll(servers.Select(server => server.ExecuteAsync("AUTH", _options.User!, token)));
                }

                (presented, failures, pause) = (token, 0, (ends - _clock.GetUtcNow()) / 10);
            }
            catch (Exception error)
            {
                _asked.TrySetResult();
                if (failures++ == 0 && !disposed.IsCancellationRequested)
                {
                    NotRenewed(_logger, error.Message);
                }

                pause = failures * ShortestPause;
            }

            await Task.Delay(Durations.Min(Durations.Max(pause, ShortestPause), LongestPause), _clock, disposed)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
