using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Npgsql;

namespace Delphi.Benchmarks.Releases;

/// <summary>Stands for a network between the engine and Postgres: it holds back all that a client sends, and counts round trips.</summary>
/// <remarks>It has threads of its own, since a timer is too coarse for a delay of milliseconds.</remarks>
internal sealed class DelayProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly NpgsqlConnectionStringBuilder _server;
    private readonly TimeSpan _delay;
    private long _roundTrips;

    public DelayProxy(string connectionString, TimeSpan delay)
    {
        (_server, _delay) = (new(connectionString), delay);
        _listener.Start();
        ConnectionString = new NpgsqlConnectionStringBuilder(connectionString)
        {
            Host = "127.0.0.1",
            Port = ((IPEndPoint)_listener.LocalEndpoint).Port,
        }.ConnectionString;
        RunInBackground(Accept);
    }

    public string ConnectionString { get; }

    /// <summary>How often the server has begun to answer since its client last sent something.</summary>
    public long RoundTrips => Interlocked.Read(ref _roundTrips);

    public void Dispose() => _listener.Dispose();

    private static void RunInBackground(Action work) => new Thread(() =>
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException or InvalidOperationException)
        {
            // The other side, or the proxy, has closed.
        }
    })
    { IsBackground = true }.Start();

    private static void Read(Socket from, Action<byte[]> onChunk, Action onEnd)
    {
        var buffer = new byte[256 * 1024];
        try
        {
            for (int length; (length = from.Receive(buffer)) > 0;)
            {
                onChunk(buffer[..length]);
            }
        }
        finally
        {
            onEnd();
        }
    }

    private void Accept()
    {
        while (true)
        {
            var (client, server) = (_listener.AcceptSocket(), new Socket(SocketType.Stream, ProtocolType.Tcp));
            (client.NoDelay, server.NoDelay) = (true, true);
            server.Connect(_server.Host!, _server.Port);
            Forward(client, server);
        }
    }

    private void Forward(Socket client, Socket server)
    {
        var (delayed, awaitsAnswer) = (new BlockingCollection<(long SentAt, byte[] Bytes)>(), false);
        RunInBackground(() => Read(client, chunk => delayed.Add((Stopwatch.GetTimestamp(), chunk)), delayed.CompleteAdding));
        RunInBackground(() => Read(server, Answer, client.Dispose));
        RunInBackground(() =>
        {
            using var closing = server;
            foreach (var (sentAt, bytes) in delayed.GetConsumingEnumerable())
            {
                Thread.Sleep((int)Math.Max(Math.Round((_delay - Stopwatch.GetElapsedTime(sentAt)).TotalMilliseconds), 0));
                Volatile.Write(ref awaitsAnswer, true);
                server.Send(bytes);
            }
        });

        void Answer(byte[] chunk)
        {
            Interlocked.Add(ref _roundTrips, Interlocked.Exchange(ref awaitsAnswer, false) ? 1 : 0);
            client.Send(chunk);
        }
    }
}
