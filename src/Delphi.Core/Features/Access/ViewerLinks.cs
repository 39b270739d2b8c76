using Delphi.Features.Access;

namespace Delphi;

/// <summary>Makes addresses for a browser's <c>EventSource</c>, which cannot send a key.</summary>
public static class ViewerLinks
{
    internal const string TokenParameter = "access_token";

    private static readonly TimeSpan DefaultLifetime = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan LongestLifetime = TimeSpan.FromHours(24);

    /// <summary>Makes a link that shows what a reader's key would. Check first that its recipient may see the run.</summary>
    /// <param name="run">The run.</param>
    /// <param name="stream">The stream to follow; null for the run's events.</param>
    /// <param name="lifetime">How long it works, from a second to 24 hours. 15 minutes by default.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public static Task<ViewerLink> CreateLinkAsync(
        this RunHandle run, string? stream = null, TimeSpan? lifetime = null, CancellationToken cancellationToken = default) =>
        CreateAsync(run, stream, lifetime, new(), cancellationToken);

    internal static async Task<ViewerLink> CreateAsync(
        RunHandle run, string? stream, TimeSpan? lifetime, LinkIssuer issuer, CancellationToken cancellation)
    {
        if (lifetime < TimeSpan.FromSeconds(1) || lifetime > LongestLifetime)
        {
            throw new DelphiValidationException("A link's lifetime must be from 1 second to 24 hours (86,400 seconds).");
        }

        if (stream is not null)
        {
            run.Client.Serializer.Limits.CheckName("The stream's name", stream);
        }

        // Refuses an unknown run.
        await run.GetHistoryAsync(limit: 1, cancellationToken: cancellation);
        var (token, expiresAt) = await LinkTable.AddAsync(run, stream, lifetime ?? DefaultLifetime, issuer, cancellation);
        return new($"/api/tenants/{Uri.EscapeDataString(run.Client.TenantId)}/follow?{TokenParameter}={token}", expiresAt);
    }
}
