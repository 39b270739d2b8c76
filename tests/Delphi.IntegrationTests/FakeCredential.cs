using System.Collections.Concurrent;
using Azure.Core;

namespace Delphi.IntegrationTests;

/// <summary>Stands in for Entra, and notes what it is asked for.</summary>
internal sealed class FakeCredential(string token, TimeSpan lifetime) : TokenCredential
{
    public const string Failure = "The identity service is away.";

    private volatile Task _renewal = Task.CompletedTask;

    public string Token { get; set; } = token;

    public bool Fails { get; set; }

    public ConcurrentQueue<string> Scopes { get; } = new();

    /// <summary>Nobody is given the new token before the server takes it.</summary>
    public Task RenewAsync(Func<string, Task> accept) => _renewal = accept(Token = Guid.NewGuid().ToString("N"));

    public override AccessToken GetToken(TokenRequestContext requestContext, CancellationToken cancellationToken)
    {
        Array.ForEach(requestContext.Scopes, Scopes.Enqueue);
        return Fails ? throw new InvalidOperationException(Failure) : new(Token, DateTimeOffset.UtcNow + lifetime);
    }

    public override async ValueTask<AccessToken> GetTokenAsync(TokenRequestContext requestContext, CancellationToken cancellationToken)
    {
        await _renewal;
        return GetToken(requestContext, cancellationToken);
    }
}
