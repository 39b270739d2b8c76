namespace Delphi.Store.Connections;

/// <summary>The database that <c>AddDelphi</c> was given: the one tenant's, or with many tenants the platform's.</summary>
internal sealed record HomeDatabase(PostgresDatabase Location);
