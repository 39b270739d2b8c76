using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Delphi.DocExamples.Production;

#region sensitive
public sealed record Card(string Holder, [Sensitive] string Number);
#endregion

public static class Setup
{
    #region policies
    public static void AdmitStaff(WebApplicationBuilder builder, string connectionString)
    {
        builder.Services.AddAuthorizationBuilder().AddPolicy("staff", policy => policy.RequireAssertion(context =>
            context.Resource is HttpContext http && http.GetRouteValue("tenant") is string tenant && context.User.HasClaim("tenant", tenant)));
        builder.Services.AddDelphi(connectionString).Configure(options => options.Policies.Operator = "staff");
    }
    #endregion
}
