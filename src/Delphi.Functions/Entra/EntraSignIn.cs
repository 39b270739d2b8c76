using Azure.Core;
using Azure.Identity;
using Delphi.Hosting;
using Delphi.Store.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Npgsql;

namespace Delphi;

/// <summary>Signs in to Azure Database for PostgreSQL and Azure Managed Redis with Microsoft Entra instead of a password.</summary>
public static class EntraSignIn
{
    private const string AzureHosts = ".postgres.database.azure.com";

    private static readonly TokenRequestContext Scope = new(["https://ossrdbms-aad.database.windows.net/.default"]);

    /// <summary>
    /// Uses a token as the password wherever a connection string has none and names either an Azure server or the server
    /// that <c>AddDelphi</c> or, with a user, <c>AddRedis</c> was given. A Functions app does this for Azure servers without being asked.
    /// </summary>
    /// <param name="delphi">The builder.</param>
    /// <param name="credential">Gives the tokens; <see cref="DefaultAzureCredential"/> if null.</param>
    public static DelphiBuilder UseEntraSignIn(this DelphiBuilder delphi, TokenCredential? credential = null) =>
        delphi.Add(new(() => credential ?? new DefaultAzureCredential()), includeHome: true);

    internal static DelphiBuilder UseEntraSignInOnAzure(this DelphiBuilder delphi) =>
        delphi.Add(new(() => new DefaultAzureCredential()), includeHome: false);

    private static DelphiBuilder Add(this DelphiBuilder delphi, Lazy<TokenCredential> credential, bool includeHome)
    {
        if (!delphi.Services.Any(service => service.ServiceType == typeof(Choice)))
        {
            delphi.Services.AddSingleton(provider => new DataSourceSetup(source =>
                Apply(source, provider.GetRequiredService<Choice>(), provider.GetRequiredService<HomeDatabase>().Location.Settings)));
            delphi.Services.AddSingleton(provider => provider.GetRequiredService<Choice>().Tokens);
        }

        delphi.Services.Replace(ServiceDescriptor.Singleton(new Choice(credential, includeHome)));
        return delphi;
    }

    // A token opens every server that the identity may use, so it goes to no host that merely asks for a password.
    private static void Apply(NpgsqlDataSourceBuilder source, Choice choice, NpgsqlConnectionStringBuilder home)
    {
        var settings = source.ConnectionStringBuilder;
        var isAzure = settings.Host!.Split(',').All(host => host.Split(':')[0].Trim().EndsWith(AzureHosts, StringComparison.OrdinalIgnoreCase));
        var isHome = choice.IncludeHome && string.Equals(settings.Host, home.Host, StringComparison.OrdinalIgnoreCase) && settings.Port == home.Port;
        if (settings.Password is not null || settings.Passfile is not null || !(isAzure || isHome))
        {
            return;
        }

        if (isAzure && !settings.ShouldSerialize("SSL Mode"))
        {
            settings.SslMode = SslMode.VerifyFull;
        }

        // Asked for each new connection, so a token near its end is never reused here. The credential does the caching.
        source.UsePasswordProvider(
            _ => PasswordAsync(() => new(choice.Credential.Value.GetToken(Scope, CancellationToken.None))).GetAwaiter().GetResult(),
            (_, cancellation) => new(PasswordAsync(() => choice.Credential.Value.GetTokenAsync(Scope, cancellation))));
    }

    // Npgsql counts a provider's failure as transient only if it is about I/O, and a moment without tokens must not fail a step.
    private static async Task<string> PasswordAsync(Func<ValueTask<AccessToken>> get)
    {
        try
        {
            return (await get()).Token;
        }
        catch (Exception error)
        {
            throw new IOException($"Entra gave no token. {error.Message}", error);
        }
    }

    private sealed record Choice(Lazy<TokenCredential> Credential, bool IncludeHome)
    {
        public EntraTokens Tokens => new(IncludeHome, async (scope, cancellation) =>
        {
            var token = await Credential.Value.GetTokenAsync(new([scope]), cancellation);
            return (token.Token, token.ExpiresOn);
        });
    }
}
