using Delphi.AspNetCore.Requests;
using Delphi.Runtime.Telemetry;
using Microsoft.Extensions.Logging;

namespace Delphi;

/// <summary>Gives an app's own endpoints the errors of Delphi's HTTP API.</summary>
public static class DelphiProblemDetails
{
    /// <summary>
    /// Answers a <see cref="DelphiException"/> from what follows in the pipeline with the API's status and problem details. Other exceptions
    /// pass on, and so do those that blame the app's code, such as for a workflow that is not registered.
    /// </summary>
    /// <param name="app">The app. If it calls <c>UseExceptionHandler</c>, that goes first.</param>
    public static IApplicationBuilder UseDelphiProblemDetails(this IApplicationBuilder app)
    {
        var logger = new EscapingLogger<ApiRoutes>(app.ApplicationServices.GetRequiredService<ILoggerFactory>());
        return app.Use(async (context, next) =>
        {
            try
            {
                await next(context);
            }
            catch (DelphiException error) when (!error.IsAboutCode && !context.Response.HasStarted)
            {
                context.Response.Clear();
                await Problems.WriteAsync(context, error is DelphiUnavailableException ? Discreet(error) : error, logger);
            }
        });
    }

    // An app's callers may be anybody, and Postgres's errors name hosts, roles and databases.
    private static DelphiUnavailableException Discreet(Exception error) =>
        new("The database cannot be used just now, and the request may have taken effect. The server's log has the cause.", error);
}
