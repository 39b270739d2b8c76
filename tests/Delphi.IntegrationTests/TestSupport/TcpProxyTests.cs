using System.Net;
using System.Net.Sockets;
using Delphi.TestSupport.Proxy;
using Npgsql;

namespace Delphi.IntegrationTests.TestSupport;

public sealed class TcpProxyTests(TcpProxyTests.Database database) : IClassFixture<TcpProxyTests.Database>, IAsyncLifetime
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(30);
    private TcpProxy _proxy = null!;

    public async ValueTask InitializeAsync() => _proxy = await TcpProxy.StartAsync(database.ConnectionString);

    public ValueTask DisposeAsync() => _proxy.DisposeAsync();

    [Fact]
    public async Task Large_messages_pass_unchanged()
    {
        await using var connection = await Sql.ConnectAsync(_proxy.ConnectionString);
        var text = string.Concat(Enumerable.Range(0, 300_000));
        Assert.Equal(text, await connection.ScalarAsync<object>("SELECT $1", text));
    }

    [Fact]
    public async Task Refusing_cuts_old_connections_and_turns_new_ones_away()
    {
        await using var connection = await Sql.ConnectAsync(_proxy.ConnectionString);
        _proxy.Refuse = true;
        await Assert.ThrowsAsync<NpgsqlException>(() => connection.ScalarAsync<object>("SELECT 1"));
        await Assert.ThrowsAsync<NpgsqlException>(() => Sql.ConnectAsync(_proxy.ConnectionString));
        _proxy.Refuse = false;
        Assert.Equal(1, await Sql.ScalarAsync<object>(_proxy.ConnectionString, "SELECT 1"));
    }

    [Fact]
    public async Task Freezing_holds_bytes_and_loses_none()
    {
        await using var connection = await Sql.ConnectAsync(_proxy.ConnectionString);
        _proxy.Frozen = true;
        var insert = connection.ScalarAsync<object>("INSERT INTO notes VALUES ('frozen')");
        Assert.Equal(0L, await CountAsync("frozen"));
        Assert.False(insert.IsCompleted);
        _proxy.Frozen = false;
        await insert;
        Assert.Equal(1L, await CountAsync("frozen"));
    }

    [Fact]
    public async Task A_session_is_not_counted_once_its_client_has_hung_up_although_the_proxy_is_behind()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux is asked for a socket's state.");
        await using var kept = await Sql.ConnectAsync(_proxy.ConnectionString);
        await using var closed = await Sql.ConnectAsync($"{_proxy.ConnectionString};Pooling=false");
        Assert.Equal(2, await _proxy.CountOpenThroughoutAsync(TimeSpan.Zero));
        _proxy.Frozen = true;
        await closed.CloseAsync();
        await Wait.UntilAsync(async () => await _proxy.CountOpenThroughoutAsync(TimeSpan.Zero) == 1, "only the open session to count", MaxWait);
    }

    [Fact]
    public async Task A_request_to_cancel_is_no_session_however_slow_the_server_is_to_close_it()
    {
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        await using var proxy = await TcpProxy.StartAsync($"Host=127.0.0.1;Port={((IPEndPoint)server.LocalEndpoint).Port}");
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, new NpgsqlConnectionStringBuilder(proxy.ConnectionString).Port);

        // Its length, its code, a process id and a key.
        var request = Convert.FromHexString("0000001004D2162E0000000100000002");
        await client.GetStream().WriteAsync(request);
        using var accepted = await server.AcceptTcpClientAsync();
        await accepted.GetStream().ReadExactlyAsync(new byte[request.Length]);
        Assert.Equal(0, await proxy.CountOpenThroughoutAsync(TimeSpan.Zero));
    }

    [Fact]
    public async Task Silencing_deafens_only_the_matching_connection()
    {
        await using var listener = await Sql.ConnectAsync(_proxy.ConnectionString);
        await using var other = await Sql.ConnectAsync(_proxy.ConnectionString);
        await listener.ScalarAsync<object>("LISTEN news");
        Assert.Equal(1, _proxy.Silence("LISTEN"));
        await other.ScalarAsync<object>("NOTIFY news");
        Assert.False(await listener.WaitAsync(200));
    }

    [Fact]
    public async Task A_cut_hides_an_implicit_commit_on_a_pooled_connection()
    {
        // A reused connection sends its reset ahead of the command, and that reply must not spring the cut.
        await using var source = NpgsqlDataSource.Create(_proxy.ConnectionString);
        await (await source.OpenConnectionAsync()).DisposeAsync();
        await using var connection = await source.OpenConnectionAsync();
        var cut = _proxy.CutBeforeReply("implicit");
        await Assert.ThrowsAsync<NpgsqlException>(() => connection.ScalarAsync<object>("INSERT INTO notes SELECT $1 FROM pg_sleep(0.1)", "implicit"));
        await cut.WaitAsync(MaxWait);
        Assert.Equal(1L, await CountAsync("implicit"));
    }

    [Fact]
    public async Task A_cut_waits_for_an_explicit_commit()
    {
        await using var connection = await Sql.ConnectAsync(_proxy.ConnectionString);
        var cut = _proxy.CutBeforeReply("explicit");
        await using var transaction = await connection.BeginTransactionAsync();
        await connection.ScalarAsync<object>("INSERT INTO notes VALUES ('explicit')");
        await connection.ScalarAsync<object>("INSERT INTO notes VALUES ('explicit')");
        Assert.False(cut.IsCompleted);
        await Assert.ThrowsAsync<NpgsqlException>(() => transaction.CommitAsync());
        await cut.WaitAsync(MaxWait);
        Assert.Equal(2L, await CountAsync("explicit"));
    }

    private Task<object?> CountAsync(string note) =>
        Sql.ScalarAsync<object>(database.ConnectionString, $"SELECT count(*) FROM notes WHERE note = '{note}'");

    public sealed class Database : IAsyncLifetime
    {
        public string ConnectionString { get; private set; } = "";

        public async ValueTask InitializeAsync()
        {
            ConnectionString = TestPostgres.Direct(await TestPostgres.CreateDatabaseAsync());
            await Sql.ExecuteAsync(ConnectionString, "CREATE TABLE notes (note text)");
        }

        public ValueTask DisposeAsync() => default;
    }
}
