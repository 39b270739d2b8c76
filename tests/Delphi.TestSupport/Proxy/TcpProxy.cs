using System.Net;
using System.Net.Sockets;
using Npgsql;

namespace Delphi.TestSupport.Proxy;

/// <summary>A loopback proxy in front of Postgres that breaks connections on demand.</summary>
public sealed class TcpProxy : IAsyncDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stopping = new();
    private readonly Lock _lock = new();
    private readonly Dictionary<ProxiedConnection, Task> _connections = [];
    private readonly TrafficGate _gate = new();
    private readonly CutMarkers _markers = new();
    private readonly Task _accepting;
    private volatile EndPoint _server;
    private bool _refuse;
    private int _loginsRefused;

    private TcpProxy(string connectionString)
    {
        var settings = new NpgsqlConnectionStringBuilder(connectionString);
        _server = ServerOf(settings);
        _listener.Start();
        settings.Host = "127.0.0.1";
        settings.Port = ((IPEndPoint)_listener.LocalEndpoint).Port;

        // The proxy has to read the traffic.
        settings.SslMode = SslMode.Disable;
        settings.GssEncryptionMode = GssEncryptionMode.Disable;
        ConnectionString = settings.ConnectionString;
        _accepting = Task.Run(AcceptAsync);
    }

    /// <summary>The given connection string, led through the proxy.</summary>
    public string ConnectionString { get; }

    /// <summary>Setting this cuts every connection, and new ones are closed at once until it is cleared.</summary>
    public bool Refuse
    {
        get => Volatile.Read(ref _refuse);
        set
        {
            Volatile.Write(ref _refuse, value);
            if (value)
            {
                CutAll();
            }
        }
    }

    /// <summary>While true, all bytes and hang-ups are held in both directions, on new connections too. None are lost.</summary>
    public bool Frozen
    {
        get => _gate.Closed;
        set => _gate.Closed = value;
    }

    /// <summary>How many connections the server has turned away for their password.</summary>
    public int LoginsRefused => Volatile.Read(ref _loginsRefused);

    public static Task<TcpProxy> StartAsync(string connectionString) => Task.FromResult(new TcpProxy(connectionString));

    /// <summary>Leads new connections to another server, as a failover's change of address does.</summary>
    public void Redirect(string connectionString) => _server = ServerOf(new(connectionString));

    /// <summary>Counts the sessions that their clients keep open throughout a period, which leaves out those that are just being closed.</summary>
    public async Task<int> CountOpenThroughoutAsync(TimeSpan period)
    {
        var before = Connections();
        await Task.Delay(period);
        return before.Intersect(Connections()).Count(connection => connection.IsOpenSession);
    }

    /// <summary>Cuts every connection, at both ends.</summary>
    public void CutAll() => Connections().ForEach(connection => connection.Cut());

    /// <summary>
    /// Black-holes each existing connection that has sent SQL, or a start-up parameter such as its application name,
    /// containing <paramref name="text"/>. Neither end hears anything more, not even a hang-up, until it is cut.
    /// </summary>
    /// <returns>How many connections matched.</returns>
    public int Silence(string text)
    {
        var matches = Connections().FindAll(connection => connection.HasSent(text));
        matches.ForEach(connection => connection.Silence());
        return matches.Count;
    }

    /// <summary>
    /// Lets the transaction of the next client message that contains <paramref name="marker"/> run to its end, then cuts the
    /// connection in place of the last reply, so that the client cannot know the outcome. A prepared statement's text is sent only
    /// once: mark it by a parameter.
    /// </summary>
    /// <returns>A task that completes at the cut, and fails if the connection or the proxy ends first.</returns>
    public Task CutBeforeReply(string marker) => _markers.Add(marker);

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _accepting;
        _listener.Dispose();
        Task running;
        lock (_lock)
        {
            running = Task.WhenAll(_connections.Values);
        }

        CutAll();
        await running;
        _markers.Abandon();
    }

    private static EndPoint ServerOf(NpgsqlConnectionStringBuilder settings) => settings.Host switch
    {
        ['/', ..] directory => new UnixDomainSocketEndPoint($"{directory}/.s.PGSQL.{settings.Port}"),
        { Length: > 0 } host when !host.Contains(',') => IPAddress.TryParse(host, out var address)
            ? new IPEndPoint(address, settings.Port)
            : new DnsEndPoint(host, settings.Port),
        _ => throw new ArgumentException("The proxy needs a connection string with exactly one host.", nameof(settings)),
    };

    private List<ProxiedConnection> Connections()
    {
        lock (_lock)
        {
            return [.. _connections.Keys];
        }
    }

    private async Task AcceptAsync()
    {
        while (!_stopping.IsCancellationRequested)
        {
            try
            {
                Admit(new(await _listener.AcceptSocketAsync(_stopping.Token), _server, _gate, _markers));
            }
            catch (Exception error) when (error is OperationCanceledException or SocketException)
            {
                // Stopping, or a client that left while it was queued.
            }
        }
    }

    private void Admit(ProxiedConnection connection)
    {
        // Under the lock, a connection either sees Refuse or is seen by the cut that follows it.
        lock (_lock)
        {
            if (Refuse)
            {
                connection.Dispose();
                return;
            }

            _connections[connection] = Task.Run(async () =>
            {
                await connection.RunAsync();
                Interlocked.Add(ref _loginsRefused, connection.WasLoginRefused ? 1 : 0);
                lock (_lock)
                {
                    _connections.Remove(connection);
                }
            });
        }
    }
}
