using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Delphi.DocExamples.Access;

#region sensitive
public sealed record Card(string Holder, [Sensitive] string Number);
#endregion

public static class Setup
{
    public static void Policies(WebApplicationBuilder builder, DelphiBuilder delphi)
    {
        #region policies
        builder.Services.AddAuthorizationBuilder().AddPolicy("staff", policy => policy.RequireAssertion(asked =>
            asked.Resource is HttpContext http && http.GetRouteValue("tenant") is string tenant && asked.User.HasClaim("tenant", tenant)));
        delphi.Configure(options => options.Policies.Operator = "staff");
        #endregion
    }

    public static void Health(WebApplicationBuilder builder)
    {
        #region health
        builder.Services.AddHealthChecks().AddDelphi();
        #endregion
    }
}
