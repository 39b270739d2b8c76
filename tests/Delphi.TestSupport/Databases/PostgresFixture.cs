namespace Delphi.TestSupport.Databases;

/// <summary>Stops the tests' server once they have all run.</summary>
public sealed class PostgresFixture : IAsyncDisposable
{
    public PostgresFixture() => TestPostgres.NeedsDirectConnection = () => DirectConnectionAttribute.IsOnRunningTest;

    public async ValueTask DisposeAsync() => await TestPostgres.ShutdownAsync();
}
