namespace Delphi.TestSupport.Http;

/// <summary>One app, with the tenant <c>acme</c>, for all the tests of a class.</summary>
public abstract class ApiFixture : IAsyncLifetime
{
    public ApiHost Api { get; private set; } = null!;

    /// <summary>The connection string of acme's database.</summary>
    public string Acme { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Api = await StartAsync();
        Acme = await Api.AddTenantAsync("acme");
    }

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return Api?.DisposeAsync() ?? default;
    }

    protected abstract Task<ApiHost> StartAsync();
}

public sealed class KestrelFixture : ApiFixture
{
    protected override async Task<ApiHost> StartAsync() => await KestrelApi.StartAsync();
}

public sealed class FunctionsFixture : ApiFixture
{
    protected override async Task<ApiHost> StartAsync() => await FunctionsApi.StartAsync();
}
