using System.Security.Claims;
using Delphi.AspNetCore.Requests;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Authorization.Policy;

namespace Delphi.AspNetCore.Access;

/// <summary>Admits those whom the host app has signed in, by its own authorization policies.</summary>
internal sealed class HostPolicies((AccessLevel Role, string Policy)[] strongestFirst, IAuthorizationPolicyProvider provider)
{
    /// <summary>Null if none is named.</summary>
    public static HostPolicies? Of(PolicyOptions options, IServiceProvider services)
    {
        (AccessLevel Role, string? Policy)[] all =
            [(AccessLevel.Administer, options.Administrator), (AccessLevel.Operate, options.Operator), (AccessLevel.Read, options.Reader)];
        return Array.FindAll(all, each => !string.IsNullOrWhiteSpace(each.Policy)) is [_, ..] named
            ? new(named!, services.GetService<IAuthorizationPolicyProvider>()
                ?? throw new InvalidOperationException("Delphi:Policies names a policy, but the app has none. Call AddAuthorization."))
            : null;
    }

    /// <summary>Null if nobody is signed in and no policy does without that.</summary>
    public async Task<Caller?> IdentifyAsync(HttpContext context)
    {
        var evaluator = context.RequestServices.GetRequiredService<IPolicyEvaluator>();
        var (user, expiresAt) = await DefaultUserAsync(context);
        string? name = null;
        foreach (var (role, policyName) in strongestFirst)
        {
            var policy = await provider.GetPolicyAsync(policyName)
                ?? throw new DelphiUnavailableException($"Delphi:Policies names '{policyName}', but the app has no such authorization policy.");

            // A policy with schemes of its own replaces the user.
            context.User = user;
            var signedIn = await evaluator.AuthenticateAsync(policy, context);
            name = signedIn.Succeeded ? context.User.Identity?.Name ?? context.User.FindFirstValue(ClaimTypes.NameIdentifier) ?? policyName : name;
            if ((await evaluator.AuthorizeAsync(policy, signedIn, context, resource: context)).Succeeded)
            {
                RefuseOtherSites(context.Request);

                // A policy was asked about this request's tenant, and may think otherwise of the rest.
                return new(name ?? policyName, new Grant(role, context.Request.RouteValues["tenant"] as string))
                {
                    ExpiresAt = policy.AuthenticationSchemes.Count > 0 ? signedIn.Properties?.ExpiresUtc : expiresAt,
                    IsStillAdmitted = async () =>
                    {
                        context.User = user;
                        return (await IdentifyAsync(context))?.May(AccessLevel.Read, context.Request.RouteValues["tenant"] as string) == true;
                    },
                };
            }
        }

        return name is null ? null : new(name);
    }

    // A Functions app has no authentication middleware.
    private static async Task<(ClaimsPrincipal User, DateTimeOffset? ExpiresAt)> DefaultUserAsync(HttpContext context)
    {
        var result = context.User.Identity?.IsAuthenticated != true
            && context.RequestServices.GetService<IAuthenticationSchemeProvider>() is { } schemes
            && await schemes.GetDefaultAuthenticateSchemeAsync() is { } scheme
                ? await context.AuthenticateAsync(scheme.Name)
                : null;
        var signIn = result ?? context.Features.Get<IAuthenticateResultFeature>()?.AuthenticateResult;
        return (result?.Principal ?? context.User, signIn?.Properties?.ExpiresUtc);
    }

    // A browser adds the app's cookies to what any site makes it send, and the API takes a form's body as JSON.
    private static void RefuseOtherSites(HttpRequest request)
    {
        if (request.IsFromAnotherSite() && !HttpMethods.IsGet(request.Method) && Authenticator.BearerOf(request) is null)
        {
            throw new BadHttpRequestException("A request from another site must carry a bearer token.", StatusCodes.Status403Forbidden);
        }
    }
}
