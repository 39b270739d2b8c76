namespace Delphi.AspNetCore.Access;

/// <summary>What a route asks of its caller. From <see cref="Describe"/> on, each includes those before it.</summary>
internal enum AccessLevel
{
    Anyone,

    // These routes check their callers themselves.
    Signature,
    Worker,
    Dispatch,

    /// <summary>Reading what is the same for all tenants, which a reader of any may.</summary>
    Describe,

    /// <summary>Reading a tenant's runs.</summary>
    Read,

    /// <summary>Starting and changing a tenant's runs.</summary>
    Operate,
    Administer,
}

/// <summary>A right that holds for one tenant or, if that is null, for all.</summary>
internal sealed record Grant(AccessLevel Role, string? Tenant = null)
{
    public bool Allows(AccessLevel access, string? tenant) => access == AccessLevel.Dispatch
        ? Role is AccessLevel.Dispatch or AccessLevel.Administer && Tenant is null
        : Role >= access && (Tenant is null || Tenant == tenant || access == AccessLevel.Describe);
}

/// <summary>Somebody whose credential is good.</summary>
/// <param name="name">What history calls them.</param>
/// <param name="grants">What they may do.</param>
internal sealed class Caller(string name, params Grant[] grants)
{
    public static Caller Anyone { get; } = new("anyone");

    public string Name => name;

    /// <summary>The tenant's key that they gave, if they gave one.</summary>
    public Guid? KeyId { get; init; }

    public bool HasAdminKey { get; init; }

    /// <summary>They came with a link, and <see cref="KeyId"/> is the key that asked for it.</summary>
    public bool HasLink { get; init; }

    /// <summary>When their token or sign-in ends, if it says.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>Asks the host app's policy again, if that is what admitted them.</summary>
    public Func<Task<bool>>? IsStillAdmitted { get; init; }

    /// <summary>The first tenant that they are confined to; null if they may read all, or none.</summary>
    public string? Tenant => May(AccessLevel.Read, tenant: null) ? null : Array.Find(grants, grant => grant.Tenant is not null)?.Tenant;

    /// <summary>A null tenant stands for all of them.</summary>
    public bool May(AccessLevel access, string? tenant) =>
        access < AccessLevel.Dispatch || Array.Exists(grants, grant => grant.Allows(access, tenant));

    public void Demand(AccessLevel access, string? tenant)
    {
        if (May(access, tenant))
        {
            return;
        }

        var why = grants switch
        {
            [] => "it has no role here",
            [{ Role: AccessLevel.Dispatch }] => "it can only dispatch",
            _ when access is AccessLevel.Read or AccessLevel.Operate && !May(AccessLevel.Read, tenant) => "it is for another tenant",
            _ when access is AccessLevel.Operate => "this takes an operator",
            _ when access is AccessLevel.Dispatch => "this takes the dispatch key",
            _ => "this takes an administrator",
        };
        throw new BadHttpRequestException($"The credential of '{name}' is good, but {why}.", StatusCodes.Status403Forbidden);
    }
}
