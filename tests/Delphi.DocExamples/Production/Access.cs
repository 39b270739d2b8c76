using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

#pragma warning disable IDE0130 // The file is named for its page, and its types keep the namespace that other code knows them by.
namespace Delphi.DocExamples.Access;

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
