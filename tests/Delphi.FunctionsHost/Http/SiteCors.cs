using Microsoft.AspNetCore.Cors.Infrastructure;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace Delphi.FunctionsHost.Http;

/// <summary>On Flex Consumption the host runs ASP.NET Core's CORS middleware even with no origin listed, so the app gets no preflight.</summary>
internal sealed class SiteCors(IEnumerable<string> origins)
{
    private readonly CorsPolicy _policy = new CorsPolicyBuilder([.. origins]).AllowAnyHeader().AllowAnyMethod().Build();
    private readonly CorsService _service = new(Options.Create(new CorsOptions()), NullLoggerFactory.Instance);

    // The middleware has its policy, and so needs no provider.
    public Task ServeAsync(HttpContext context, RequestDelegate next) =>
        new CorsMiddleware(next, _service, _policy, NullLoggerFactory.Instance).Invoke(context, null!);
}
