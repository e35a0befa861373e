const domNode = document.getElementById("reference");
// Without a validator, nothing is fetched from another site.
SwaggerUIBundle({ domNode, url: domNode.dataset.schema, validatorUrl: null, deepLinking: true, defaultModelsExpandDepth: 0 });
