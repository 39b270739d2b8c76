using Delphi.Client.Starts;
using Delphi.Hosting;
using Delphi.Hosting.Modes;
using Delphi.Redis;
using Delphi.Redis.Deployments;
using Delphi.Redis.Notifications;
using Delphi.Redis.Starts;
using Delphi.Runtime.Notifications;
using Delphi.Store.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using StackExchange.Redis;

namespace Delphi;

/// <summary>Adds Redis beside Postgres, which stays the truth: everything goes on working while Redis is down.</summary>
public static class RedisBuilderExtensions
{
    /// <summary>
    /// Sends buffered starts through a Redis Stream, and wakes workers through Redis instead of NOTIFY. With many tenants, hints
    /// go through it when <see cref="DispatchOptions.Hints"/> says so.
    /// </summary>
    /// <param name="delphi">The builder.</param>
    /// <param name="connectionString">StackExchange.Redis's form, such as <c>localhost:6379</c>.</param>
    public static DelphiBuilder AddRedis(this DelphiBuilder delphi, string connectionString)
    {
        var options = ConfigurationOptions.Parse(connectionString);
        if (options.EndPoints.Count == 0 || connectionString.Contains("://", StringComparison.Ordinal))
        {
            throw new DelphiValidationException(
                "The Redis connection string must name a server as host:port, followed by options such as ,ssl=true.");
        }

        if (RedisSignIn.IsAzure(options) && string.IsNullOrEmpty(options.Password) && string.IsNullOrEmpty(options.User))
        {
            throw new DelphiValidationException("To sign in to Azure Managed Redis with Entra, add ,user= and the identity's object id.");
        }

        // A command must fail at once while Redis is away, so that its caller can turn to Postgres.
        (options.AbortOnConnectFail, options.BacklogPolicy) = (false, BacklogPolicy.FailFast);
        delphi.Services.AddSingleton(provider =>
            new RedisSignIn(options, provider.GetService<EntraTokens>(), EngineClock.Clock, provider.GetRequiredService<ILogger<RedisSignIn>>()));
        return delphi.Add(provider => provider.GetRequiredService<RedisSignIn>().ConnectAsync, owned: true);
    }

    /// <summary>The same, over a connection of your own.</summary>
    /// <param name="delphi">The builder.</param>
    /// <param name="connection">The connection, which stays yours to dispose.</param>
    public static DelphiBuilder AddRedis(this DelphiBuilder delphi, IConnectionMultiplexer connection) =>
        delphi.Add(_ => () => Task.FromResult(connection), owned: false);

    private static DelphiBuilder Add(this DelphiBuilder delphi, Func<IServiceProvider, Func<Task<IConnectionMultiplexer>>> connect, bool owned)
    {
        delphi.Services.AddSingleton(provider => new RedisConnection(connect(provider), owned, provider.GetRequiredService<HomeDatabase>()));
        delphi.Services.AddSingleton<INotificationChannel, RedisNotifications>();
        delphi.Services.AddSingleton(provider =>
            new DeploymentIdentity(new(() => provider.GetRequiredService<IHostingMode>().Database), EngineClock.Clock));
        delphi.Services.AddWithClock<DeploymentList>().AddWithClock<StartStreams>().AddSingleton<SharedStarts>();
        delphi.Services.AddSingleton<StartMover>().AddWithClock<RedisStartRelay>();
        delphi.Services.AddSingleton<IStartRelay>(provider => provider.GetRequiredService<RedisStartRelay>());
        delphi.Services.AddHostedService(provider => provider.GetRequiredService<RedisStartRelay>());
        delphi.Services.AddEscapingLoggers();
        return delphi;
    }
}
