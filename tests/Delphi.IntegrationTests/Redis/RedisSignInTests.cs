using Azure.Core;
using Delphi.Redis;
using Delphi.TestSupport.Redis;
using Microsoft.Extensions.DependencyInjection;
using StackExchange.Redis;

namespace Delphi.IntegrationTests.Redis;

/// <summary>The token is the password of a Redis user, which is how Azure Managed Redis takes it too.</summary>
public sealed class RedisSignInTests : IAsyncLifetime
{
    private readonly Flow<int, int> _flow = new(n => n.Then("add", x => x + 1));

    // A token near its end is asked for again soon.
    private readonly FakeCredential _credential = new("first", TimeSpan.FromSeconds(5));
    private TestRedis _redis = null!;
    private ConnectionMultiplexer _owner = null!;

    public async ValueTask InitializeAsync()
    {
        _redis = await TestRedis.StartAsync();
        _owner = await ConnectionMultiplexer.ConnectAsync($"{_redis.ConnectionString},allowAdmin=true");
    }

    public async ValueTask DisposeAsync()
    {
        await _owner.DisposeAsync();
        await _redis.DisposeAsync();
    }

    [Fact]
    public async Task A_new_token_is_presented_on_the_open_connection_and_used_for_the_next()
    {
        await using var engine = await StartAsync("user=identity");
        await UntilSignedInAsync(engine);
        var connection = await AskAsync(engine, "CLIENT", "ID");

        // Redis logs a refused AUTH, which shows on which connection it came.
        _credential.Token = "renewed-token";
        await Wait.UntilAsync(
            async () => (await RefusalsAsync()).Any(client => client.StartsWith($"id={connection} ", StringComparison.Ordinal)), "the new token");
        await engine.Logs.UntilAsync("could not be renewed");

        await ExecuteAsync("ACL", "SETUSER", "identity", "resetpass", ">renewed-token");
        await ExecuteAsync("CLIENT", "KILL", "USER", "identity");
        await UntilSignedInAsync(engine);
        Assert.NotEqual(connection, await AskAsync(engine, "CLIENT", "ID"));
        Assert.Equal(["https://redis.azure.com/.default"], _credential.Scopes.Distinct());
        Assert.DoesNotContain(engine.Logs.Lines, line => line.Contains("renewed-token", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Runs_complete_while_the_credential_fails_and_Redis_is_used_once_it_recovers()
    {
        _credential.Fails = true;
        await using var engine = await StartAsync("user=identity");

        Assert.Equal(2, await (await engine.StartRunAsync(_flow, 1, new() { Durability = Durability.Buffered })).ResultAsync());
        await engine.Logs.UntilAsync(FakeCredential.Failure);

        _credential.Fails = false;
        await UntilSignedInAsync(engine);
    }

    [Fact]
    public async Task No_token_is_asked_for_where_a_password_is_given()
    {
        await using var engine = await StartAsync("user=identity,password=first");

        await UntilSignedInAsync(engine);
        Assert.Empty(_credential.Scopes);
    }

    private static async Task<string?> AskAsync(Engine engine, string command, string argument)
    {
        try
        {
            var connection = await engine.Services.GetRequiredService<RedisConnection>().Connection;
            return (string?)await connection.GetDatabase().ExecuteAsync(command, argument);
        }
        catch (RedisException)
        {
            return null;
        }
    }

    private static Task UntilSignedInAsync(Engine engine) =>
        Wait.UntilAsync(async () => await AskAsync(engine, "ACL", "WHOAMI") == "identity", "the sign-in", RunWaits.MaxWait);

    private async Task<Engine> StartAsync(string options)
    {
        Assert.SkipUnless(_redis.IsReal, "Garnet has no ACL LOG; install redis-server.");
        await ExecuteAsync("ACL", "SETUSER", "identity", "on", ">first", "~*", "&*", "+@all");

        // As on Azure, nothing is served without a sign-in. The owner's connection stays signed in.
        await ExecuteAsync("ACL", "SETUSER", "default", "resetpass", ">unknown");
        return await Engine.StartAsync(
            [_flow], add: delphi => delphi.AddRedis($"{_redis.ConnectionString},allowAdmin=true,{options}").UseEntraSignIn(_credential));
    }

    private Task<RedisResult> ExecuteAsync(string command, params object[] arguments) => _owner.GetDatabase().ExecuteAsync(command, arguments);

    private async Task<IEnumerable<string>> RefusalsAsync() =>
        ((RedisResult[])(await ExecuteAsync("ACL", "LOG"))!).Select(entry => (string)entry.ToDictionary()["client-info"]!);
}
